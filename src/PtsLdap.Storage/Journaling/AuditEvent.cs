using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <summary>The content of a journal row, apart from its number, its time and who caused it.</summary>
/// <param name="Before">Any value; it is stored as JSON.</param>
/// <param name="After">Any value; it is stored as JSON.</param>
public sealed record AuditEvent(
    JournalEvent Event,
    NamedId? Entry = null,
    NamedId? Other = null,
    object? Before = null,
    object? After = null,
    RefusalCode? Code = null
)
{
    internal JournalRow ToRow(JournalPosition position, DateTime time, Origin origin, EntryId? actorId) =>
        new()
        {
            Seq = position.Version,
            Stamp = position.Stamp,
            Time = time,
            Event = Event,
            ActorId = origin.Caller == Caller.Sync || origin.Caller == Caller.Expiry ? null : actorId?.Value,
            ActorName = ToStorableActorName(origin.Caller.Name),
            Source = origin.Source,
            Address = origin.Address,
            EntryId = Entry?.Id,
            EntryName = Entry?.Name,
            OtherId = Other?.Id,
            OtherName = Other?.Name,
            Before = ToJsonOrNull(Before),
            After = ToJsonOrNull(After),
            Code = (int?)Code,
        };

    private static string? ToJsonOrNull(object? value) =>
        value is null ? null : JsonSerializer.Serialize(value, JournalRecord.Json);

    /// <summary>
    /// A Kerberos realm may give a principal any name. A name that is too long, or that holds a NUL, must not make the
    /// database refuse the other changes of its batch.
    /// </summary>
    private static string ToStorableActorName(string name)
    {
        // SQL Server counts a column's length in UTF-16 units, and one character can take two of them.
        const int MaxCharacters = JournalRow.MaxActorLength / 2;
        var withoutNul = name.Replace('\0', '\uFFFD');
        return string.Concat(withoutNul.EnumerateRunes().Take(MaxCharacters));
    }
}
