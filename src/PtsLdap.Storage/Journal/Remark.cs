using System.Text.Json;

namespace PtsLdap.Storage;

/// <summary>What a journal row says, apart from its number, its time and who caused it.</summary>
/// <param name="Before">Any value; it is stored as JSON.</param>
/// <param name="After">Any value; it is stored as JSON.</param>
public sealed record Remark(
    JournalEvent Event,
    Party? Entry = null,
    Party? Other = null,
    object? Before = null,
    object? After = null,
    RefusalCode? Code = null
)
{
    internal JournalRow ToRow(Mark mark, DateTime time, Origin origin, EntryId? actorId) =>
        new()
        {
            Seq = mark.Version,
            Stamp = mark.Stamp,
            Time = time,
            Event = Event,
            ActorId = origin.Caller == Caller.Sync ? null : actorId?.Value,
            ActorName = Storable(origin.Caller.Name),
            Door = origin.Door,
            Address = origin.Address,
            EntryId = Entry?.Id,
            EntryName = Entry?.Name,
            OtherId = Other?.Id,
            OtherName = Other?.Name,
            Before = Before is null ? null : JsonSerializer.Serialize(Before, JournalRecord.Json),
            After = After is null ? null : JsonSerializer.Serialize(After, JournalRecord.Json),
            Code = (int?)Code,
        };

    /// <summary>A principal is whatever its realm says. It must not make an engine refuse the other changes of its batch.</summary>
    private static string Storable(string name) =>
        string.Concat(name.Replace('\0', '\uFFFD').EnumerateRunes().Take(JournalRow.MaxActorLength / 2));
}
