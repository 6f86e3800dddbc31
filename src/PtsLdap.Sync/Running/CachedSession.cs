using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Running;

/// <summary>
/// Keeps one LDAP session open from run to run, and opens another when that one has been closed. While the session is
/// not on the best server, it looks for a better one on another thread, so that a silent server delays no run.
/// </summary>
internal sealed class CachedSession(SessionFactory sessions, JudgeServer judge, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan SearchInterval = TimeSpan.FromSeconds(2);

    private volatile ChosenServer? _chosen;
    private BetterServerSearch? _search;

    /// <summary>The server of the session that is kept, or null if none is kept. Any thread may read it.</summary>
    public ServerUrl? Server => _chosen?.Session.Server;

    /// <summary>Completes when a better server has been found. It is null if none is being looked for.</summary>
    public Task? BetterServerFound => _search?.Result;

    /// <summary>Adds to a job's state what the operator should know of the server. Any thread may call it.</summary>
    public JobState Describe(JobState state)
    {
        if (_chosen?.Session is not { } session)
        {
            return state;
        }

        if (session.Root.ObjectionTo(sessions.Settings.Kind) is { } objection)
        {
            var problem = new SyncProblem(SyncProblemKind.Conflict, "the settings", Dn: null, objection);
            state = state with { Problems = [problem, .. state.Problems] };
        }

        if (session.Server == sessions.Preferred)
        {
            return state;
        }

        var reason = sessions.Failures.ReasonFor(sessions.Preferred);
        var note = $"{session.Server} is used in place of {sessions.Preferred}. {reason}".TrimEnd();
        return state with { Notes = [note, .. state.Notes] };
    }

    public LdapSession GetOrOpen(CancellationToken stopping)
    {
        var better = _search?.TakeResult();
        if (better is null && _chosen is { Session.IsOpen: true } kept)
        {
            return kept.Session;
        }

        Close();
        var chosen = better ?? sessions.Open(judge, first: null, stopping);
        _chosen = chosen;
        if (sessions.MayImprove(chosen))
        {
            _search = new BetterServerSearch(() => TryOpenBetter(chosen, stopping), SearchInterval, time);
        }

        return chosen.Session;
    }

    public void NoteSuccess()
    {
        if (Server is { } server)
        {
            sessions.Failures.NoteWorking(server);
        }
    }

    /// <summary>Makes the next session try the other servers before the one that is in use.</summary>
    public void NoteFailure(DirectoryFaultException fault)
    {
        if (Server is { } server)
        {
            sessions.Failures.NoteFailed(server, fault.Message);
        }
    }

    public void Close()
    {
        _search?.Dispose();
        _search = null;
        _chosen?.Session.Dispose();
        _chosen = null;
    }

    public void Dispose() => Close();

    private ChosenServer? TryOpenBetter(ChosenServer current, CancellationToken stopping)
    {
        try
        {
            return sessions.TryOpenBetter(current, judge, stopping);
        }
        catch (Exception fault) when (fault is StoreException or OperationCanceledException)
        {
            // The store is away, or the sync is stopping. The worker meets both by itself.
            return null;
        }
    }
}
