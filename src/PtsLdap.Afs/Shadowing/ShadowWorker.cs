using PtsLdap.Afs.Databases;
using PtsLdap.Features.Moving;

namespace PtsLdap.Afs.Shadowing;

/// <summary>
/// Watches ptserver's file, and journals the differences whenever it has changed. Each copy is compared with the whole
/// store, so a round that fails loses nothing.
/// </summary>
public sealed partial class ShadowWorker(
    AfsSettings settings,
    StoreWriter writer,
    Database database,
    TimeProvider time,
    ILogger log
) : Worker("mirroring of ptserver's file", TimeSpan.FromSeconds(0.5), time, log)
{
    private readonly string _file = settings.ShadowFile ?? throw new ArgumentException("No file is named.");
    private readonly HashSet<string> _loggedOddities = [];
    private (UbikLabel Label, DateTime Written)? _mirrored;

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        // The time shows a file that was edited by a tool which keeps the label, such as pt_util.
        var written = File.GetLastWriteTimeUtc(_file);
        if (Fault is null && _mirrored == (Shadow.ReadLabel(_file), written))
        {
            return;
        }

        var copy = Shadow.Read(_file);
        if (ShadowOwner.NodeOf(database) is null)
        {
            throw new AfsException(
                "The store is no longer a shadow's. Start the server without --shadow and Afs.ShadowFile."
            );
        }

        await Shadow.MirrorAsync(writer, copy.Contents.Cell, Shadow.OriginOf(copy));
        foreach (var oddity in copy.Contents.Oddities.Where(_loggedOddities.Add))
        {
            LogOddity(Log, oddity);
        }

        _mirrored = (copy.Label, written);
    }

    /// <summary>A shadow that does not mirror gives old answers.</summary>
    protected override bool TakesNodeOutOfService(Exception fault) => true;

    [LoggerMessage(420, LogLevel.Warning, "In ptserver's file: {Oddity}")]
    private static partial void LogOddity(ILogger log, string oddity);
}
