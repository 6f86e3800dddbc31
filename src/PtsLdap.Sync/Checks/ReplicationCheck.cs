using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Checks;

/// <summary>The doctor's check that the servers can be compared, and that each receives the others' changes.</summary>
internal static class ReplicationCheck
{
    private const string Name = "directory replication";

    private static readonly TimeSpan TimeToCatchUp = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public static Finding Run(ServiceAccount account, IReadOnlyList<ServerUrl> servers, CancellationToken cancellation)
    {
        var sessions = new List<LdapSession>();
        try
        {
            foreach (var server in servers)
            {
                sessions.Add(account.SignIn(server, cancellation));
            }

            return Compare(sessions, account);
        }
        catch (DirectoryFaultException fault)
        {
            return Finding.Failure(Name, fault.Message);
        }
        finally
        {
            sessions.ForEach(session => session.Dispose());
        }
    }

    private static Finding Compare(List<LdapSession> sessions, ServiceAccount account)
    {
        Dn[] bases = [account.Settings.PeopleBaseDn];
        var dialect = sessions[0].Dialect;
        var positions = sessions.ConvertAll(session => PositionReader.Read(session, bases));
        var isComparable = positions.TrueForAll(position =>
            position.Newest.Count > 0 && position.ComparedWith(positions[0]) != Freshness.Unknown
        );
        if (!isComparable)
        {
            return Finding.Warning(
                Name,
                $"the servers show no {PositionReader.AttributeIn(dialect)} by which to compare them. Let the account "
                    + "read it. Until then, following only takes rights away while the first server is down."
            );
        }

        // A controller also counts changes that it never sends, so the others always seem a little behind it.
        if (dialect.IsActiveDirectory)
        {
            return Finding.Well(Name, "the controllers can be compared; whether they keep up was not tried");
        }

        var everything = positions.Aggregate((all, position) => all.Union(position));
        var started = account.Time.GetTimestamp();
        while (sessions.Find(LacksChanges) is { } behind)
        {
            if (account.Time.GetElapsedTime(started) > TimeToCatchUp)
            {
                return Finding.Warning(
                    Name,
                    $"{behind.Server} is behind: it has not received another server's changes within "
                        + $"{TimeToCatchUp.TotalSeconds} s. Check its replication."
                );
            }

            account.Time.Sleep(PollInterval);
        }

        return Finding.Well(Name, "every server has the changes of the others");

        bool LacksChanges(LdapSession session) =>
            PositionReader.Read(session, bases).ComparedWith(everything) != Freshness.Current;
    }
}
