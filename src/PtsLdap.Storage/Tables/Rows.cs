using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage;

/// <summary>The one row that every writer updates first, which puts the writers of all nodes in order.</summary>
internal sealed class CellRow
{
    public int Id { get; init; } = 1;

    /// <summary>The number of the journal's last row.</summary>
    public long Version { get; init; }

    public int MaxUserId { get; init; }

    public int MaxGroupId { get; init; }

    public int LastSerial { get; init; }
}

internal sealed class EntryRow
{
    public int Id { get; init; }

    [MaxLength(EntryName.MaxBytes)]
    public required string Name { get; init; }

    public int Serial { get; init; }

    public int OwnerId { get; init; }

    public int CreatorId { get; init; }

    [MaxLength(5)]
    public string? Flags { get; init; }

    public int? GroupQuota { get; init; }

    public int ForeignCount { get; init; }

    public int RealmGroupId { get; init; }

    public static EntryRow From(Entry entry) => new()
    {
        Id = entry.Id.Value,
        Name = entry.Name.ToString(),
        Serial = entry.Serial,
        OwnerId = entry.Owner.Value,
        CreatorId = entry.Creator.Value,
        Flags = entry.Flags?.ToString(),
        GroupQuota = entry.GroupQuota,
        ForeignCount = entry.ForeignCount,
        RealmGroupId = entry.RealmGroup.Value,
    };

    public Entry ToEntry() => new(new EntryId(Id), EntryName.Parse(Name), Serial, new EntryId(OwnerId), new EntryId(CreatorId))
    {
        Flags = Flags is null ? null : PrivacyFlags.TryParse(Flags) ?? throw new FormatException($"The stored flags of entry {Id} are not valid."),
        GroupQuota = GroupQuota,
        ForeignCount = ForeignCount,
        RealmGroup = new EntryId(RealmGroupId),
    };
}

internal sealed record MembershipRow(int GroupId, int MemberId);

internal sealed record RetiredRow(int Id);

internal sealed class JournalRow
{
    public const int MaxActorLength = 256;

    public long Seq { get; init; }

    public DateTime Time { get; init; }

    public JournalEvent Event { get; init; }

    public int? ActorId { get; init; }

    [MaxLength(MaxActorLength)]
    public required string ActorName { get; init; }

    public Door Door { get; init; }

    [MaxLength(64)]
    public string? Address { get; init; }

    public int? EntryId { get; init; }

    [MaxLength(Protection.EntryName.MaxBytes)]
    public string? EntryName { get; init; }

    public int? OtherId { get; init; }

    [MaxLength(Protection.EntryName.MaxBytes)]
    public string? OtherName { get; init; }

    public string? Before { get; init; }

    public string? After { get; init; }

    public int? Code { get; init; }
}

internal sealed class TokenRow
{
    [MaxLength(64)]
    public required string Hash { get; init; }

    public int UserId { get; init; }

    public int UserSerial { get; init; }

    public DateTime Issued { get; init; }

    public DateTime Expires { get; init; }
}

/// <summary>Something that a worker keeps between runs, such as its place in the journal.</summary>
internal sealed record MemoRow([property: MaxLength(32)] string Topic, int Item, string Value);
