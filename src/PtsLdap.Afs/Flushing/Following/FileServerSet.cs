using Microsoft.EntityFrameworkCore;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing.Calling;
using PtsLdap.Afs.Flushing.Locating;

namespace PtsLdap.Afs.Flushing.Following;

/// <summary>Keeps one running flusher for each file server that can be found, and knows each server's place.</summary>
internal sealed partial class FileServerSet(
    StoreReader store,
    JournalPlaces stored,
    FlushSettings settings,
    ServerDirectory directory,
    TimeProvider time,
    ILogger log
)
{
    private static readonly TimeSpan ListingInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan IntervalWhileNoneListed = TimeSpan.FromSeconds(3);

    private readonly FileServerFinder _finder = new(settings, directory, time);
    private readonly Lock _placesLock = new();
    private JournalPlaces _places = stored;
    private volatile IReadOnlyList<Running> _running = [];
    private volatile string? _problem = "The VLDB has not been asked yet.";
    private JournalPosition? _beforeLastListing;

    public IReadOnlyList<FileServerFlusher> Flushers => [.. _running.Select(running => running.Flusher)];

    /// <summary>Why some file server may not be known; null if the VLDB has just listed them.</summary>
    public string? Problem => _problem;

    /// <param name="limits">No place may be later than one of these.</param>
    public JournalPlaces Places(IReadOnlyList<JournalPosition> limits)
    {
        lock (_placesLock)
        {
            var places = Flushers.Select(flusher => new ServerPlace(
                flusher.Server.Addresses,
                Limited(flusher.Queue.Place())
            ));
            _places = _places.With([.. places]);
            return _places;
        }

        JournalPosition Limited(JournalPosition place) => limits.Aggregate(place, JournalPlaces.Earlier);
    }

    /// <summary>Ends only by cancellation, or with the fault of a flusher.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        try
        {
            // The servers that were listed last are flushed even if no vlserver answers.
            await ReplaceServersAsync(stopping);
            while (true)
            {
                await AskVldbAsync(stopping);
                await ReplaceServersAsync(stopping);
                var pause = Task.Delay(_problem is null ? ListingInterval : IntervalWhileNoneListed, time, stopping);
                var ended = await Task.WhenAny(_running.Select(running => running.Task).Append(pause));
                await ended;
            }
        }
        finally
        {
            await Task.WhenAll(_running.Select(running => running.StopAsync()));
        }
    }

    private async Task AskVldbAsync(CancellationToken stopping)
    {
        var before = store.Current.Position;
        try
        {
            var listed = await _finder.AskVldbAsync(stopping);
            lock (_placesLock)
            {
                // A server that is new in this listing was registered after the last one had begun.
                _places = _places with
                {
                    ForNewServers = _beforeLastListing ?? _places.ForNewServers,
                    Listed = [.. listed.Select(server => server.Addresses)],
                };
            }

            _beforeLastListing = before;
            SetProblem(listed.Count == 0 ? FileServerFinder.NoneListed : null);
        }
        catch (AfsException fault)
        {
            SetProblem(fault.Message);
        }
    }

    private void SetProblem(string? problem)
    {
        if (problem is not null && problem != _problem)
        {
            LogNotFound(log, problem);
        }

        _problem = problem;
    }

    private async Task ReplaceServersAsync(CancellationToken stopping)
    {
        List<Running> gone;
        lock (_placesLock)
        {
            var places = Places(limits: []);
            var wanted = _finder.Amend(places.Listed.Select(FileServer.Parse));
            var running = wanted.ConvertAll(server =>
                FindRunning(server) ?? Start(server, places.PlaceOf(server), stopping)
            );
            gone = [.. _running.Except(running)];
            _running = running;
        }

        await Task.WhenAll(gone.Select(running => running.StopAsync()));
    }

    private Running? FindRunning(FileServer server) =>
        _running.FirstOrDefault(running => running.Flusher.Server.HasSameAddresses(server));

    private Running Start(FileServer server, JournalPosition place, CancellationToken stopping)
    {
        var flusher = new FileServerFlusher(server, place, settings, () => directory.Keys, time, log);
        var cancellation = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var task = Task.Run(() => flusher.RunAsync(cancellation.Token), CancellationToken.None);
        return new Running(flusher, task, cancellation);
    }

    [LoggerMessage(
        414,
        LogLevel.Warning,
        "File servers cannot be found, so only those already known are flushed. {Cause}"
    )]
    private static partial void LogNotFound(ILogger log, string cause);

    private sealed record Running(FileServerFlusher Flusher, Task Task, CancellationTokenSource Cancellation)
    {
        public async Task StopAsync()
        {
            await Cancellation.CancelAsync();
            await Task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Cancellation.Dispose();
            Flusher.Dispose();
        }
    }
}
