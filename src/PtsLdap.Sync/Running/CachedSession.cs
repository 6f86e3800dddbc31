namespace PtsLdap.Sync;

/// <summary>Keeps one LDAP session open from run to run, and opens another when that one has been closed.</summary>
internal sealed class CachedSession(SessionFactory sessions)
{
    private LdapSession? _session;

    /// <summary>The server of the session that is kept, or null if none is kept. Any thread may read it.</summary>
    public ServerUrl? Server => _session?.Server;

    public LdapSession GetOrOpen(CancellationToken stopping)
    {
        if (_session is { IsOpen: true })
        {
            return _session;
        }

        Close();
        _session = sessions.Open(stopping);
        return _session;
    }

    /// <summary>Makes the next session try the other servers before the one that is in use.</summary>
    public void AvoidServer()
    {
        if (_session is not null)
        {
            sessions.Avoid(_session.Server);
        }
    }

    public void Close()
    {
        _session?.Dispose();
        _session = null;
    }
}
