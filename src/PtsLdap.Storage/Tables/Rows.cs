using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage;

/// <summary>The one row that every writer updates first, which puts the writers of all nodes in order.</summary>
internal sealed class CellRow
{
    public int Id { get; init; } = 1;

    /// <summary>The number of the journal's last row.</summary>
    public long Version { get; init; }

    /// <summary>The stamp of that row.</summary>
    public long Stamp { get; init; }

    public int MaxUserId { get; init; }

    public int MaxGroupId { get; init; }

    public int LastSerial { get; init; }

    /// <summary>The node that holds the lease on the sync.</summary>
    [MaxLength(NodeRow.MaxNameLength)]
    public string? Leader { get; init; }

    /// <summary>Rises each time that the lease is taken or renewed.</summary>
    public long Beat { get; init; }

    internal Mark Mark => new(Version, Stamp);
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

    [MaxLength(64)]
    public string? LinkUuid { get; init; }

    public string? LinkDn { get; init; }

    public string? LinkAliases { get; init; }

    public DateTime? Departed { get; init; }

    public bool Contested { get; init; }

    public static EntryRow From(Entry entry) =>
        new()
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
            LinkUuid = entry.Link?.Uuid,
            LinkDn = entry.Link?.Dn,
            LinkAliases = entry.Link?.Aliases,
            Departed = entry.Link?.Departed,
            Contested = entry.Link?.Contested ?? false,
        };

    public Entry ToEntry() =>
        new(new EntryId(Id), EntryName.Parse(Name), Serial, new EntryId(OwnerId), new EntryId(CreatorId))
        {
            Flags = Flags is null
                ? null
                : PrivacyFlags.TryParse(Flags)
                    ?? throw new FormatException($"The stored flags of entry {Id} are not valid."),
            GroupQuota = GroupQuota,
            ForeignCount = ForeignCount,
            RealmGroup = new EntryId(RealmGroupId),
            Link = LinkUuid is null
                ? null
                : new DirectoryLink(LinkUuid, LinkDn ?? "")
                {
                    Aliases = LinkAliases,
                    Departed = Departed,
                    Contested = Contested,
                },
        };
}

internal sealed record MembershipRow(int GroupId, int MemberId);

internal sealed record RetiredRow(int Id);

internal sealed class JournalRow
{
    public const int MaxActorLength = 256;

    public long Seq { get; init; }

    /// <summary>The same for all rows of one commit, and for no others.</summary>
    public long Stamp { get; init; }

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

    public TokenKind Kind { get; init; }

    public DateTime Issued { get; init; }

    public DateTime Expires { get; init; }
}

internal sealed record NodeRow(
    [property: MaxLength(NodeRow.MaxNameLength)] string Name,
    DateTime Seen,
    long Version,
    long Audited
)
{
    public const int MaxNameLength = 100;
}

/// <summary>Something that a worker keeps between runs, such as its place in the journal.</summary>
internal sealed record MemoRow([property: MaxLength(32)] string Topic, int Item, string Value);
