using PtsLdap.Afs.Databases;
using PtsLdap.Storage.Hosting;
using PtsLdap.Storage.Moving;

namespace PtsLdap.Afs.Shadowing;

/// <summary>
/// Watches ptserver's file, and journals the differences whenever it has changed. A restart is safe, because each copy
/// is compared with the whole store.
/// </summary>
internal sealed partial class ShadowService(
    CellStoreLoader loader,
    AfsSettings settings,
    TimeProvider time,
    ILoggerFactory logs
) : SupervisedWorker("mirroring of ptserver's file", time, logs.CreateLogger("Shadow"))
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.5);

    private readonly TimeProvider _time = time;
    private readonly ILogger _log = logs.CreateLogger("Shadow");
    private readonly HashSet<string> _loggedOddities = [];
    private volatile bool _hasMirrored;

    protected override async Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        _hasMirrored = false;
        var file = settings.ShadowFile ?? throw new InvalidOperationException("No file is named.");
        (UbikLabel, DateTime)? mirrored = null;
        while (!stopping.IsCancellationRequested)
        {
            // The time shows a file that was edited by a tool which keeps the label, such as pt_util.
            var written = File.GetLastWriteTimeUtc(file);
            if (mirrored != (Shadow.ReadLabel(file), written))
            {
                var copy = Shadow.Read(file);
                await MirrorAsync(copy);
                mirrored = (copy.Label, written);
                _hasMirrored = true;
            }

            await Task.Delay(Interval, _time, stopping);
        }
    }

    protected override bool HasRecovered() => _hasMirrored;

    private async Task MirrorAsync(PrdbCopy copy)
    {
        if (ShadowOwner.NodeOf(loader.Store) is null)
        {
            throw new AfsException(
                "The store is no longer a shadow's. Start the server without --shadow and Afs.ShadowFile."
            );
        }

        await Shadow.MirrorAsync(loader.Store, copy.Contents.Cell, Shadow.OriginOf(copy));
        foreach (var oddity in copy.Contents.Oddities.Where(_loggedOddities.Add))
        {
            LogOddity(_log, oddity);
        }
    }

    [LoggerMessage(420, LogLevel.Warning, "In ptserver's file: {Oddity}")]
    private static partial void LogOddity(ILogger log, string oddity);
}
