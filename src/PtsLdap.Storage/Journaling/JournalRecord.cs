using System.Text.Encodings.Web;

namespace PtsLdap.Storage.Journaling;

/// <summary>One row of the journal. As JSON, it is one line of the audit log.</summary>
/// <param name="Other">The member or the new owner.</param>
/// <param name="Code">The protocol's code, if the change was refused.</param>
public sealed record JournalRecord(
    long Seq,
    DateTime Time,
    JournalEvent Event,
    NamedId Actor,
    [property: JsonPropertyName("door")] ChangeSource Source,
    string? Address = null,
    NamedId? Entry = null,
    NamedId? Other = null,
    JsonElement? Before = null,
    JsonElement? After = null,
    int? Code = null
)
{
    /// <summary>
    /// Letters outside ASCII are not escaped, so that names stay readable. Quotes and control characters are escaped,
    /// so no name can forge a line.
    /// </summary>
    internal static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    public string ToJson() => JsonSerializer.Serialize(this, Json);

    /// <summary>Gives null for a text that is no row of the journal.</summary>
    internal static JournalRecord? TryParse(string json)
    {
        try
        {
            var record = JsonSerializer.Deserialize<JournalRecord>(json, Json);
            return record is { Seq: > 0, Actor: not null } ? record : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
