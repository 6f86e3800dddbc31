using System.Collections.Immutable;
using System.Text.Json;

namespace PtsLdap.Sync.Publishing;

/// <summary>What was last published. It is stored, so that after a restart a removal that someone asked for is still told from drift.</summary>
/// <param name="Snapshot">The cell at the publisher's place in the journal; null before the first run.</param>
/// <param name="MatchedFingerprint">A digest of the settings under which the directory matched the snapshot; null while removals are held.</param>
/// <param name="Unfinished">Slots that a run began to write, or could not.</param>
internal sealed record PublishedPosition(
    Snapshot? Snapshot,
    PersonDns People,
    string? MatchedFingerprint,
    ImmutableHashSet<EntryKey> Unfinished
)
{
    private const string CursorTopic = "publish";
    private const string PeopleTopic = "publish-people";

    public static PublishedPosition None { get; } = new(null, PersonDns.Empty, null, []);

    /// <summary>Why removals are held. They stay held until someone approves, even if the directory grows until they are a small share of it.</summary>
    public string? HoldReason { get; init; }

    public static PublishedPosition Load(CellStore store)
    {
        var current = store.Current;
        var places = store
            .Memos.Read(PeopleTopic)
            .ToImmutableDictionary(memo => new EntryId(memo.Key), memo => Dn.Parse(memo.Value));
        var none = None with { People = PersonDns.Empty with { ByUser = places } };
        if (
            !store.Memos.Read(CursorTopic).TryGetValue(0, out var json)
            || JsonSerializer.Deserialize<Stored>(json) is not { } stored
        )
        {
            return none;
        }

        var snapshot =
            stored.Mark is { } mark && store.Journal.Changes(mark, current.Mark) is { } changes
                ? new Snapshot(
                    changes.Reverse().Aggregate(current.Cell, (cell, change) => cell.Apply(change.Undo())),
                    mark
                )
                : null;
        var unfinished = stored.Unfinished.SelectMany(shape =>
            shape.Value.Select(id => new EntryKey(shape.Key, new EntryId(id)))
        );
        return new PublishedPosition(
            snapshot,
            none.People,
            snapshot is null ? null : stored.SettledUnder,
            [.. unfinished]
        )
        {
            HoldReason = stored.HoldReason,
        };
    }

    /// <param name="moved">The users whose place has changed since the last save.</param>
    public async Task SaveAsync(Memos memos, IEnumerable<EntryId> moved)
    {
        var unfinished = Unfinished
            .GroupBy(slot => slot.Kind, slot => slot.Id.Value)
            .ToDictionary(shape => shape.Key, shape => shape.ToArray());
        await memos.WriteAsync([
            .. moved.Select(id => (PeopleTopic, id.Value, People.ByUser.GetValueOrDefault(id)?.Text)),
            (
                CursorTopic,
                0,
                JsonSerializer.Serialize(new Stored(Snapshot?.Mark, MatchedFingerprint, HoldReason, unfinished))
            ),
            (Retention.PlaceTopic, 0, Snapshot?.Version.ToString(System.Globalization.CultureInfo.InvariantCulture)),
        ]);
    }

    private sealed record Stored(
        Mark? Mark,
        string? SettledUnder,
        string? HoldReason,
        Dictionary<PublishedKind, int[]> Unfinished
    );
}
