using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Reading;

namespace PtsLdap.Sync.Following.Polling;

/// <summary>A mirror together with the poller that keeps it up to date. After a fault it must not be used again.</summary>
internal sealed class LiveMirror(DirectoryMirror mirror, MirrorPoller poller, TimeProvider time)
{
    // A safeguard can judge many deletions only if it sees them together. So polls go on while entries keep vanishing.
    private const int MaxPollsInBurst = 6;
    private static readonly TimeSpan PauseInBurst = TimeSpan.FromMilliseconds(200);

    public DirectoryMirror Mirror { get; private set; } = mirror;

    /// <inheritdoc cref="MirrorPoller.CompleteUpTo"/>
    public long CompleteUpTo => poller.CompleteUpTo;

    /// <summary>The entries in which the last full read found a change that the polls had missed.</summary>
    public IReadOnlyList<Dn> Missed { get; private set; } = [];

    /// <summary>Brings the mirror up to date. It fails if only a full read can do that.</summary>
    public async Task<bool> TryPollAsync(MirrorReader reader, AppliedPosition applied, CancellationToken stopping)
    {
        for (var polls = 1; ; polls++)
        {
            var firstChange = Mirror.Changes.Count;
            if (!poller.TryPoll(reader, Mirror, applied, atOnce: polls > 1))
            {
                return false;
            }

            if (polls == MaxPollsInBurst || !Mirror.Changes.Skip(firstChange).Any(change => change.After is null))
            {
                return true;
            }

            await Task.Delay(PauseInBurst, time, stopping);
        }
    }

    /// <summary>
    /// Takes over a mirror that was read in full while the polls went on. Either may be the newer for any entry, so
    /// those on which they disagree are read once more. It fails if only another full read will do.
    /// </summary>
    public bool TryTakeOver(DirectoryMirror readInFull, MirrorReader reader, AppliedPosition applied)
    {
        var isComparable =
            readInFull.Position.Server == Mirror.Position.Server
            && readInFull.Freshness == Mirror.Freshness
            && !readInFull.Filters.Except(Mirror.Filters).Any()
            && !Mirror.Filters.Except(readInFull.Filters).Any();
        readInFull.AdvanceTo(time.GetUtcNow().UtcDateTime);
        var differences = MirrorComparison.Of(Mirror, readInFull);

        // A change for which the polls are merely not due yet has not been missed.
        if (!isComparable || !poller.TryPoll(reader, Mirror, applied, atOnce: differences.Count > 0))
        {
            return false;
        }

        if (Mirror.Changes.Count > 0)
        {
            differences = MirrorComparison.Of(Mirror, readInFull);
        }

        reader.ReadAgain(readInFull, differences.Uuids, differences.InnerGroupDns);
        Missed = differences.Count == 0 ? [] : StillDiffering(differences, readInFull);
        readInFull.Position = Mirror.Position;
        Mirror = readInFull;
        return true;
    }

    private List<Dn> StillDiffering(MirrorComparison earlier, DirectoryMirror readInFull)
    {
        var now = MirrorComparison.Of(Mirror, readInFull);
        var entries = now
            .Uuids.Intersect(earlier.Uuids)
            .Select(uuid => readInFull.FindAny(uuid) ?? Mirror.FindAny(uuid));
        var dns = entries.OfType<MirroredEntry>().Select(entry => entry.Dn);
        return [.. dns, .. now.InnerGroupDns.Intersect(earlier.InnerGroupDns)];
    }
}
