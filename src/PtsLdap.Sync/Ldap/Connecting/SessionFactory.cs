namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>Says how well the server of a new session suits its use.</summary>
internal delegate ServerFitness JudgeServer(LdapSession session);

/// <summary>
/// Chooses among the directory's servers, and opens sessions as PtsLdap's own account. The order of Directory.Url is
/// the order of preference. Any thread may use this.
/// </summary>
/// <param name="mayWrite">Becomes <see cref="LdapSession.MayWrite"/> of each session.</param>
internal sealed class SessionFactory(ServiceAccount account, Func<bool>? mayWrite = null)
{
    private readonly IReadOnlyList<ServerUrl> _servers = account.Settings.Servers;

    public ServerFailures Failures { get; } = new(account.Time);

    public DirectorySettings Settings => account.Settings;

    public ServerUrl Preferred => _servers[0];

    /// <summary>Opens the first server that answers.</summary>
    /// <exception cref="DirectoryFaultException">No server could be used.</exception>
    public LdapSession Open(CancellationToken stopping) => Open(_ => ServerFitness.Good, first: null, stopping).Session;

    /// <summary>Opens the first server that is good, or else the first that is usable.</summary>
    /// <param name="first">A server to try before all others.</param>
    /// <exception cref="DirectoryFaultException">No server could be used.</exception>
    public ChosenServer Open(JudgeServer judge, ServerUrl? first, CancellationToken stopping)
    {
        var faults = new List<DirectoryFaultException>();
        var servers = _servers.OrderByDescending(server => server == first).ThenBy(Failures.NextTurnOf).ToList();
        ChosenServer? lastResort = null;
        try
        {
            foreach (var server in servers)
            {
                var chosen = TryOpen(server, judge, faults, stopping);
                if (chosen is { IsGood: true })
                {
                    lastResort?.Session.Dispose();
                    return chosen;
                }

                if (lastResort is null)
                {
                    lastResort = chosen;
                }
                else
                {
                    chosen?.Session.Dispose();
                }
            }
        }
        catch
        {
            lastResort?.Session.Dispose();
            throw;
        }

        return lastResort ?? throw Combined(faults);
    }

    /// <summary>Whether another server could serve better than the chosen one.</summary>
    public bool MayImprove(ChosenServer current) => RivalsOf(current).Any();

    /// <summary>
    /// Opens a good server that is preferred to the chosen one. It gives null if there is none just now.
    /// </summary>
    public ChosenServer? TryOpenBetter(ChosenServer current, JudgeServer judge, CancellationToken stopping)
    {
        foreach (var server in RivalsOf(current).Where(server => !Failures.IsAvoided(server)))
        {
            var chosen = TryOpen(server, judge, faults: [], stopping);
            if (chosen is { IsGood: true })
            {
                return chosen;
            }

            chosen?.Session.Dispose();
        }

        return null;
    }

    /// <summary>The messages are sorted, so that the same outage gives the same text at each retry.</summary>
    private static DirectoryFaultException Combined(List<DirectoryFaultException> faults)
    {
        var messages = faults.Select(fault => fault.Message).Distinct().Order(StringComparer.Ordinal);
        return new DirectoryFaultException(string.Join(" ", messages), faults[0])
        {
            IsBadLogin = faults.TrueForAll(fault => fault.IsBadLogin),
        };
    }

    private IEnumerable<ServerUrl> RivalsOf(ChosenServer current)
    {
        var inUse = current.Session.Server;
        return current.IsGood
            ? _servers.TakeWhile(server => server != inUse)
            : _servers.Where(server => server != inUse);
    }

    /// <summary>Gives null if the server cannot be used, and then adds the reason to the faults.</summary>
    private ChosenServer? TryOpen(
        ServerUrl server,
        JudgeServer judge,
        List<DirectoryFaultException> faults,
        CancellationToken stopping
    )
    {
        LdapSession? session = null;
        try
        {
            session = account.SignIn(server, stopping);
            session.MayWrite = mayWrite;
            var fitness = judge(session);
            if (fitness.Reason is { } reason)
            {
                Failures.NoteFailed(server, reason);
            }

            if (fitness.IsUsable)
            {
                return new ChosenServer(session, fitness.IsGood);
            }

            faults.Add(new DirectoryFaultException(fitness.Reason ?? ""));
        }
        catch (DirectoryFaultException fault)
        {
            Failures.NoteUnreachable(server, fault.Message);
            faults.Add(fault);
        }
        catch
        {
            session?.Dispose();
            throw;
        }

        session?.Dispose();
        return null;
    }
}
