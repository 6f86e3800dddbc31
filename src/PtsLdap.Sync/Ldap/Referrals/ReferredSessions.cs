using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Ldap.Referrals;

/// <summary>
/// The sessions on the servers to which one session's referrals lead. Whoever can write an entry can make a referral,
/// so the account signs in only to the servers in Directory.ReferralServers.
/// </summary>
internal sealed class ReferredSessions(ServiceAccount account, CancellationToken stopping) : IDisposable
{
    private readonly Dictionary<ServerUrl, LdapSession> _sessions = [];

    /// <summary>Gives null if the settings do not list the referral's server.</summary>
    /// <exception cref="DirectoryFaultException">They list it, and it cannot be used.</exception>
    public LdapSession? SessionFor(Uri referral)
    {
        if (ListedServerOf(referral) is not { } server)
        {
            return null;
        }

        if (_sessions.TryGetValue(server, out var kept) && kept.IsOpen)
        {
            return kept;
        }

        _sessions.Remove(server);
        kept?.Dispose();
        _sessions[server] = account.SignIn(server, stopping);
        return _sessions[server];
    }

    public void Dispose()
    {
        foreach (var session in _sessions.Values)
        {
            session.Dispose();
        }
    }

    /// <summary>A referral that names no special port also matches that host with TLS.</summary>
    private ServerUrl? ListedServerOf(Uri referral)
    {
        var onSameHost = account
            .Settings.ReferredServers.Where(server =>
                server.Host.Equals(referral.IdnHost, StringComparison.OrdinalIgnoreCase)
            )
            .ToList();
        var onSamePort = onSameHost.Find(server => server.Port == referral.Port);
        return onSamePort ?? (referral.IsDefaultPort ? onSameHost.FirstOrDefault() : null);
    }
}
