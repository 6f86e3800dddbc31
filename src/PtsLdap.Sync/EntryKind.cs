namespace PtsLdap.Sync;

/// <summary>Users and groups are followed alike, but are named and limited apart.</summary>
internal enum EntryKind
{
    User,
    Group,
}

internal static class EntryKinds
{
    public static EntryKind Kind(this Entry entry) => entry.Id.IsGroup ? EntryKind.Group : EntryKind.User;

    /// <summary>The word that plans and messages use.</summary>
    public static string Word(this EntryKind kind) => kind == EntryKind.Group ? "group" : "user";
}
