using Serilog.Events;
using Serilog.Parsing;

namespace PtsLdap.Logging;

/// <summary>Makes a row of the journal into an event of the log. Sites search by the names of its fields.</summary>
internal static class AuditLogEvent
{
    private static readonly MessageTemplate Template = new MessageTemplateParser().Parse(
        "{Event} by {Actor}: {Summary}"
    );

    public static LogEvent Of(JournalRecord record, LogEventLevel level)
    {
        var eventName = record.Event.ToString();
        List<LogEventProperty> fields = [EventIds.Property(EventIds.AuditedChange, eventName)];
        Add("Seq", record.Seq);
        Add("Event", eventName);
        Add("Summary", Narrative.Of(record));
        Add("Actor", record.Actor.Name);
        Add("ActorId", record.Actor.Id);
        Add("Door", record.Source.ToString());
        Add("Address", record.Address);
        Add("Entry", record.Entry?.Name);
        Add("EntryId", record.Entry?.Id);
        Add("Other", record.Other?.Name);
        Add("OtherId", record.Other?.Id);
        Add("Creator", NameIn(record.After, "creator") ?? NameIn(record.Before, "creator"));
        Add("OwnerBefore", NameIn(record.Before, "owner"));
        Add("OwnerAfter", NameIn(record.After, "owner"));
        Add("Code", record.Code);
        Add("Before", record.Before);
        Add("After", record.After);
        return new LogEvent(
            new DateTimeOffset(record.Time.Ticks, TimeSpan.Zero),
            level,
            exception: null,
            Template,
            fields
        );

        void Add(string name, object? value)
        {
            if (value is not null)
            {
                fields.Add(
                    new LogEventProperty(name, value is JsonElement json ? ValueOf(json) : new ScalarValue(value))
                );
            }
        }
    }

    /// <summary>An owner or a creator who had been deleted has only an id.</summary>
    private static string? NameIn(JsonElement? values, string field)
    {
        if (values is not { ValueKind: JsonValueKind.Object } entry || !entry.TryGetProperty(field, out var named))
        {
            return null;
        }

        var isNamed = named.ValueKind == JsonValueKind.Object;
        return isNamed ? named.Deserialize<NamedId>(JsonSerializerOptions.Web)?.NameOrId() : named.ToString();
    }

    private static LogEventPropertyValue ValueOf(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.Object => new StructureValue(
                json.EnumerateObject().Select(field => new LogEventProperty(field.Name, ValueOf(field.Value)))
            ),
            JsonValueKind.Array => new SequenceValue(json.EnumerateArray().Select(ValueOf)),
            JsonValueKind.Number when json.TryGetInt64(out var number) => new ScalarValue(number),
            JsonValueKind.True or JsonValueKind.False => new ScalarValue(json.GetBoolean()),
            JsonValueKind.Null => ScalarValue.Null,
            _ => new ScalarValue(json.ToString()),
        };
}
