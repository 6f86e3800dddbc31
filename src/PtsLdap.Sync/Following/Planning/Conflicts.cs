using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Words the conflicts that several planners report.</summary>
internal static class Conflicts
{
    public static Refusal Of(string reason) => new(RefusalCode.Inconsistent, reason);

    /// <summary>Tells the administrator how to say whether an AFS entry and a directory entry are the same.</summary>
    public static string SameOrNew(EntryKind kind, EntryName name) =>
        $"If it is the same {(kind == EntryKind.Group ? "group" : "person")}: ptsldap sync resolve same {name}. "
        + $"If not: ptsldap sync resolve new {name}";

    /// <summary>Refuses a person who has no usable id, if the settings map ids.</summary>
    public static Refusal? CheckMappedId(MirroredEntry person, FollowSettings settings)
    {
        var attribute = settings.Users.IdAttribute;
        var isUsable = person.AfsId is { IsUser: true } id && id != EntryId.Anonymous;
        if (attribute is null || isUsable)
        {
            return null;
        }

        return Of(
            $"Its {attribute}, '{person.MappedId}', is missing, reserved or not a positive number. "
                + "Correct it in the directory."
        );
    }
}
