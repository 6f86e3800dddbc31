namespace PtsLdap.Sync;

/// <summary>Opens sessions on whichever of the directory's servers answers, staying with the last one that did.</summary>
/// <param name="mayWrite">Asked before each write.</param>
internal sealed class SessionFactory(DirectorySettings settings, Func<bool>? mayWrite = null)
{
    private readonly IReadOnlyList<ServerUrl> _servers = settings.Servers;
    private volatile int _preferred;

    public LdapSession Open(CancellationToken stopping)
    {
        var faults = new List<DirectoryFaultException>();
        foreach (var index in Enumerable.Range(_preferred, _servers.Count).Select(i => i % _servers.Count))
        {
            try
            {
                var session = LdapSession.Open(
                    settings,
                    _servers[index],
                    connection => connection.BindAsService(),
                    stopping
                );
                session.MayWrite = mayWrite;
                _preferred = index;
                return session;
            }
            // A wrong password is wrong everywhere, and each try counts towards locking the account.
            catch (DirectoryFaultException fault) when (!fault.IsBadLogin)
            {
                faults.Add(fault);
            }
        }

        throw new DirectoryFaultException(string.Join(" ", faults.Select(fault => fault.Message)), faults[0]);
    }

    /// <summary>Tries the other servers first next time: this one took the connection, and then failed.</summary>
    public void Avoid(ServerUrl server)
    {
        if (_servers[_preferred] == server)
        {
            _preferred = (_preferred + 1) % _servers.Count;
        }
    }
}
