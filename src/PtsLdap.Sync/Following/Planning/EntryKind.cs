namespace PtsLdap.Sync.Following;

internal enum EntryKind
{
    User,
    Group,
}

internal static class EntryKinds
{
    public static EntryKind Kind(this Entry entry) => entry.Id.IsGroup ? EntryKind.Group : EntryKind.User;

    public static EntryKind Kind(this MirroredEntry entry) => entry.IsGroup ? EntryKind.Group : EntryKind.User;

    /// <summary>The word that plans and messages use.</summary>
    public static string Word(this EntryKind kind) => kind == EntryKind.Group ? "group" : "user";
}
