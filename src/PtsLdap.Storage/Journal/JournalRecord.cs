using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PtsLdap.Storage;

/// <summary>The names under which things are audited. They are stored as text, and never change.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<JournalEvent>))]
public enum JournalEvent
{
    UserCreated,
    GroupCreated,
    UserDeleted,
    GroupDeleted,
    GroupRestored,
    Renamed,
    OwnerChanged,
    Orphaned,
    FlagsChanged,
    QuotaChanged,
    IdChanged,
    MemberAdded,
    MemberRemoved,
    MaxIdsChanged,
    ChangeRefused,
    TokenIssued,
    TokenRevoked,
    DirectoryDrift,
    HeldPlanApproved,
    Linked,
    Unlinked,
    LinkChanged,
    Departed,
    Returned,
    Imported,
    BackupRestored,
    NodeForgotten,
    SignInFailed,
}

/// <summary>The way by which a change came in.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<Door>))]
public enum Door
{
    Http,
    Rx,
    Sync,
    Import,
    Console,
}

/// <summary>A caller, with where the call came from.</summary>
public sealed record Origin(Caller Caller, Door Door, string? Address = null)
{
    public static Origin Sync { get; } = new(Caller.Sync, Door.Sync);
}

/// <summary>An id and a name as they were at the time. Either is null where there was none.</summary>
public sealed record Party(int? Id, string? Name)
{
    public static Party Of(EntryRef entry) => new(entry.Id.Value, entry.Name.ToString());

    public static Party Of(Cell cell, EntryId id) => new(id.Value, cell.Find(id)?.Name.ToString());

    internal EntryRef ToRef() => new(new EntryId(Id.GetValueOrDefault()), EntryName.Parse(Name ?? ""));
}

/// <summary>One row of the journal. As JSON, it is one line of the audit log.</summary>
/// <param name="Other">The member or the new owner.</param>
/// <param name="Code">The protocol's code, if the change was refused.</param>
public sealed record JournalRecord(
    long Seq,
    DateTime Time,
    JournalEvent Event,
    Party Actor,
    Door Door,
    string? Address = null,
    Party? Entry = null,
    Party? Other = null,
    JsonElement? Before = null,
    JsonElement? After = null,
    int? Code = null
)
{
    /// <summary>Names stay readable. Quotes and control characters are still escaped, so no name can forge a line.</summary>
    internal static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    public string ToJson() => JsonSerializer.Serialize(this, Json);
}
