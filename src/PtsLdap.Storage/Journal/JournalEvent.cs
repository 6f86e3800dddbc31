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
    StoreWentBack,
    LostChangesReplayed,
    LossAcknowledged,
    MembershipEndChanged,
    DirectoryServerAccepted,
    DirectoryEntryAdopted,
    DescriptionChanged,
}
