using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage.Tables;

/// <summary>A user or a group, without its memberships.</summary>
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

    public string? LinkFilter { get; init; }

    public DateTime? Departed { get; init; }

    public DepartureCause? DepartureCause { get; init; }

    public bool Contested { get; init; }

    /// <summary>
    /// An entry has this or <see cref="LinkUuid"/>. The other columns of a link then describe the match.
    /// </summary>
    [MaxLength(64)]
    public string? MatchUuid { get; init; }

    public bool Unlinked { get; init; }

    public bool KeepsName { get; init; }

    public bool IsInstance { get; init; }

    public bool WasInFilter { get; init; }

    public string? TrustedAs { get; init; }

    [MaxLength(64)]
    public string? ReloadedUuid { get; init; }

    [MaxLength(64)]
    public string? FormerUuid { get; init; }

    [MaxLength(Descriptions.MaxLength)]
    public string? Description { get; init; }

    [MaxLength(EntryName.MaxBytes)]
    public string? PublishedName { get; init; }

    [MaxLength(64)]
    public string? SignOnAccount { get; init; }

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
            LinkDn = entry.LinkOrMatch?.Dn,
            LinkAliases = entry.Link?.Aliases,
            LinkFilter = entry.LinkOrMatch?.Filter,
            Departed = entry.LinkOrMatch?.Departed,
            DepartureCause = entry.LinkOrMatch?.DepartureCause,
            IsInstance = entry.LinkOrMatch?.IsInstance ?? false,
            WasInFilter = entry.LinkOrMatch?.WasInFilter ?? false,
            Contested = entry.LinkOrMatch?.Contested ?? false,
            MatchUuid = entry.Match?.Uuid,
            Unlinked = entry.LinkOrMatch?.IsUnlinked ?? false,
            KeepsName = entry.LinkOrMatch?.KeepsName ?? false,
            TrustedAs = entry.LinkOrMatch?.TrustedAs,
            ReloadedUuid = entry.LinkOrMatch?.ReloadedUuid,
            FormerUuid = entry.LinkOrMatch?.FormerUuid,
            Description = entry.Description,
            PublishedName = entry.PublishedName,
            SignOnAccount = entry.SignOnAccount,
        };

    public Entry ToEntry() =>
        new(new EntryId(Id), EntryName.Parse(Name), Serial, new EntryId(OwnerId), new EntryId(CreatorId))
        {
            Flags = ParseFlags(),
            GroupQuota = GroupQuota,
            ForeignCount = ForeignCount,
            RealmGroup = new EntryId(RealmGroupId),
            Description = Description,
            PublishedName = PublishedName,
            SignOnAccount = SignOnAccount,
            Link = ToDirectoryLink(LinkUuid),
            Match = ToDirectoryLink(MatchUuid),
        };

    private PrivacyFlags? ParseFlags()
    {
        if (Flags is null)
        {
            return null;
        }

        return PrivacyFlags.TryParse(Flags)
            ?? throw new FormatException($"The stored flags of entry {Id} are not valid.");
    }

    private DirectoryLink? ToDirectoryLink(string? uuid)
    {
        if (uuid is null)
        {
            return null;
        }

        return new DirectoryLink(uuid, LinkDn ?? "")
        {
            Aliases = LinkAliases,
            Filter = LinkFilter,
            Departed = Departed,
            DepartureCause = DepartureCause,
            IsInstance = IsInstance,
            WasInFilter = WasInFilter,
            Contested = Contested,
            IsUnlinked = Unlinked,
            KeepsName = KeepsName,
            TrustedAs = TrustedAs,
            ReloadedUuid = ReloadedUuid,
            FormerUuid = FormerUuid,
        };
    }
}
