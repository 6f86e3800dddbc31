using System.Collections.Immutable;
using System.Text.Json;

namespace PtsLdap.Sync;

/// <summary>What was last published. It is stored, so that after a restart a removal that someone asked for is still told from drift.</summary>
/// <param name="Snapshot">The cell at the publisher's place in the journal; null before the first run.</param>
/// <param name="SettledUnder">A digest of the settings under which the directory matched the snapshot; null while removals are held.</param>
/// <param name="Unfinished">Slots that a run began to write, or could not.</param>
internal sealed record Baseline(Snapshot? Snapshot, Census People, string? SettledUnder, ImmutableHashSet<Slot> Unfinished)
{
    private const string CursorTopic = "publish";
    private const string PeopleTopic = "publish-people";

    public static Baseline None { get; } = new(null, Census.Empty, null, []);

    public static Baseline Load(CellStore store)
    {
        var current = store.Current;
        var places = store.Memos.Read(PeopleTopic).ToImmutableDictionary(memo => new EntryId(memo.Key), memo => Dn.Parse(memo.Value));
        var none = None with { People = Census.Empty with { Places = places } };
        if (!store.Memos.Read(CursorTopic).TryGetValue(0, out var json) || JsonSerializer.Deserialize<Stored>(json) is not { } stored)
            return none;

        var snapshot = stored.Version is { } version && version <= current.Version
            ? new Snapshot(store.Journal.Changes(version, current.Version).Reverse().Aggregate(current.Cell, (cell, change) => cell.Apply(change.Undo())), version)
            : null;
        var unfinished = stored.Unfinished.SelectMany(shape => shape.Value.Select(id => new Slot(shape.Key, new EntryId(id))));
        return new Baseline(snapshot, none.People, snapshot is null ? null : stored.SettledUnder, [.. unfinished]);
    }

    /// <param name="moved">The users whose place has changed since the last save.</param>
    public async Task SaveAsync(Memos memos, IEnumerable<EntryId> moved)
    {
        await memos.WriteAsync(PeopleTopic, moved.Select(id => (id.Value, People.Places.GetValueOrDefault(id)?.Text)));
        var unfinished = Unfinished.GroupBy(slot => slot.Shape, slot => slot.Id.Value).ToDictionary(shape => shape.Key, shape => shape.ToArray());
        await memos.WriteAsync(CursorTopic, [(0, JsonSerializer.Serialize(new Stored(Snapshot?.Version, SettledUnder, unfinished)))]);
    }

    private sealed record Stored(long? Version, string? SettledUnder, Dictionary<Shape, int[]> Unfinished);
}
