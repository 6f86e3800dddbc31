using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Ldap.Watching;
using PtsLdap.Sync.Publishing.Found;

namespace PtsLdap.Sync.Publishing.Watching;

/// <summary>
/// Finds the published entries that have changed in the directory, whoever has changed them. It has a session and a loop
/// of its own, so that its searches delay no change.
/// </summary>
internal sealed class EditWatcher(ServiceAccount account, PublishSettings settings, TimeProvider time)
{
    private static readonly TimeSpan PauseAfterFault = TimeSpan.FromSeconds(30);

    private readonly Dn _base = new PublishedContainers(settings).Base;
    private readonly Signal _signal = new(time);
    private readonly Lock _lock = new();
    private HashSet<Dn> _changed = [];
    private volatile Watch? _watch;
    private volatile bool _hasLostTrack;
    private volatile string? _fault;

    /// <summary>Whether only a full comparison can find what has been edited.</summary>
    public bool HasLostTrack => _hasLostTrack;

    public IEnumerable<string> Notes =>
        _fault is { } fault ? [$"Edits of published entries are found only by full comparisons just now. {fault}"] : [];

    /// <summary>Call it before each read of everything.</summary>
    public void Start(LdapSession session)
    {
        TakeChanged();
        _hasLostTrack = false;
        if (_watch?.Server == session.Server)
        {
            return;
        }

        try
        {
            var position = PositionReader.Read(session, [_base]);
            _watch = new Watch(
                session.Server,
                new ChangeFinder(session, [_base], position, account.Settings, time) { IsPatient = true }
            );
        }
        catch (DirectoryFaultException fault)
        {
            _fault = fault.Message;
        }
    }

    public HashSet<Dn> TakeChanged()
    {
        lock (_lock)
        {
            var changed = _changed;
            _changed = [];
            return changed;
        }
    }

    public Task WaitForChangesAsync(CancellationToken cancellation) =>
        _signal.WaitAsync(Timeout.InfiniteTimeSpan, cancellation);

    public async Task RunAsync(CancellationToken stopping)
    {
        while (true)
        {
            await Task.Delay(settings.EditPoll, time, stopping);
            if (_watch is not { } watch)
            {
                continue;
            }

            var fault = await FollowUntilLostAsync(watch, stopping);
            _fault = fault?.Message;

            // After an outage, the publisher's own full run starts the watch again, and no other is needed.
            if (Interlocked.CompareExchange(ref _watch, null, watch) == watch)
            {
                await WaitForRestartAsync(fault is null ? TimeSpan.Zero : PauseAfterFault, stopping);
            }
        }
    }

    private async Task WaitForRestartAsync(TimeSpan patience, CancellationToken stopping)
    {
        var started = time.GetTimestamp();
        while (_watch is null && time.GetElapsedTime(started) < patience)
        {
            await Task.Delay(settings.EditPoll, time, stopping);
        }

        if (_watch is null)
        {
            _hasLostTrack = true;
            _signal.Raise();
        }
    }

    private async Task<DirectoryFaultException?> FollowUntilLostAsync(Watch watch, CancellationToken stopping)
    {
        try
        {
            using var session = account.SignIn(watch.Server, stopping);
            var secondReads = new SecondReads(time);
            while (watch == _watch && !watch.Finder.HasLostTrack)
            {
                var position = PositionReader.Read(session, [_base]);
                var found = watch.Finder.Find(
                    session,
                    position,
                    isLeaf: entry => entry.Dn.RdnType == "cn",
                    atOnce: false
                );
                _fault = null;
                Report([.. found, .. secondReads.TakeDue()]);

                // The stamps of the other directories tell any two changes apart.
                if (session.Dialect.Kind == DirectoryKind.Ds389)
                {
                    secondReads.Add(found);
                }
                await Task.Delay(settings.EditPoll, time, stopping);
            }

            return null;
        }
        catch (DirectoryFaultException fault)
        {
            return fault;
        }
    }

    private void Report(List<ChangedEntry> changes)
    {
        if (changes.Count == 0)
        {
            return;
        }

        lock (_lock)
        {
            _changed.UnionWith(changes.SelectMany(change => change.Dns));
            if (_changed.Count > FoundEntries.MaxSingleReads)
            {
                _changed.Clear();
                _hasLostTrack = true;
            }
        }

        _signal.Raise();
    }

    private sealed record Watch(ServerUrl Server, ChangeFinder Finder);
}
