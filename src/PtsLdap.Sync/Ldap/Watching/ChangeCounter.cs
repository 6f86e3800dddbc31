using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Ldap.Watching;

/// <summary>What a server counts of its own changes, deletions included.</summary>
/// <param name="Value">It differs after any change. It is empty if the server counts nothing.</param>
/// <param name="Usn">Null unless the directory is Active Directory.</param>
internal readonly record struct ChangeCounter(string Value, ControllerUsn? Usn)
{
    public static ChangeCounter Read(LdapSession session, ServerPosition position)
    {
        if (session.Dialect.IsActiveDirectory)
        {
            var usn = PositionReader.ReadUsn(session)
                ?? throw new DirectoryFaultException(
                    $"{session.Server} has no {PositionReader.HighestUsnAttribute}, so it is not Active Directory. "
                        + "Check Directory.Kind."
                );
            return new ChangeCounter($"{usn}", usn);
        }

        // The USN plugin of 389 DS, which FreeIPA turns on, gives a number for each database.
        var root = session.Dialect.Kind == DirectoryKind.Ds389 ? session.Read(Dn.Root, ["lastusn"]) : null;
        var numbers = root?.Attributes.Values.SelectMany(values => values) ?? [];
        return new ChangeCounter(string.Join(' ', position.Newest.Values.Concat(numbers)), Usn: null);
    }
}
