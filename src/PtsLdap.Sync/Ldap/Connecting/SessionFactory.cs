namespace PtsLdap.Sync;

/// <summary>
/// Opens sessions as PtsLdap's own account. It tries the directory's servers in turn, beginning with the one that
/// answered last.
/// </summary>
/// <param name="mayWrite">Becomes <see cref="LdapSession.MayWrite"/> of each session.</param>
internal sealed class SessionFactory(DirectorySettings settings, Func<bool>? mayWrite = null)
{
    private readonly IReadOnlyList<ServerUrl> _servers = settings.Servers;
    private volatile int _preferredIndex;

    /// <exception cref="DirectoryFaultException">No server could be used, or the password is wrong.</exception>
    public LdapSession Open(CancellationToken stopping)
    {
        var faults = new List<DirectoryFaultException>();
        var firstIndex = _preferredIndex;
        for (var attempt = 0; attempt < _servers.Count; attempt++)
        {
            var index = (firstIndex + attempt) % _servers.Count;
            var server = _servers[index];
            try
            {
                var session = LdapSession.Open(settings, server, connection => connection.BindAsService(), stopping);
                session.MayWrite = mayWrite;
                _preferredIndex = index;
                return session;
            }
            // A wrong password is wrong on every server, and each try counts towards locking the account.
            catch (DirectoryFaultException fault) when (!fault.IsBadLogin)
            {
                faults.Add(fault);
            }
        }

        var messages = faults.Select(fault => fault.Message);
        throw new DirectoryFaultException(string.Join(" ", messages), faults[0]);
    }

    /// <summary>Tries the other servers first next time, because this one failed after it had connected.</summary>
    public void Avoid(ServerUrl server)
    {
        if (_servers[_preferredIndex] == server)
        {
            _preferredIndex = (_preferredIndex + 1) % _servers.Count;
        }
    }
}
