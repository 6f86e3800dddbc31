namespace PtsLdap.Storage.Journaling;

/// <summary>An entry as the JSON of a journal row holds it. The property names are stored, and never change.</summary>
internal sealed record EntryValues(
    int Id,
    string Name,
    NamedId Owner,
    NamedId Creator,
    string? Flags,
    int? GroupQuota,
    int ForeignCount,
    int RealmGroup,
    int Serial,
    DirectoryLink? Link
)
{
    public DirectoryLink? Match { get; init; }

    public string? Description { get; init; }

    public string? PublishedName { get; init; }

    public string? SignOnAccount { get; init; }

    /// <summary>In the row of a creation, this is true if the id counter stayed where it was.</summary>
    public bool? LeavesCounter { get; init; }

    /// <param name="cell">Gives the names of the owner and the creator.</param>
    public static EntryValues Of(Entry entry, Cell cell) =>
        new(
            entry.Id.Value,
            entry.Name.ToString(),
            NamedId.Of(cell, entry.Owner),
            NamedId.Of(cell, entry.Creator),
            entry.Flags?.ToString(),
            entry.GroupQuota,
            entry.ForeignCount,
            entry.RealmGroup.Value,
            entry.Serial,
            entry.Link
        )
        {
            Match = entry.Match,
            Description = entry.Description,
            PublishedName = entry.PublishedName,
            SignOnAccount = entry.SignOnAccount,
        };

    public Entry ToEntry() =>
        new(new EntryId(Id), EntryName.Parse(Name), Serial, Owner.ToRef().Id, Creator.ToRef().Id)
        {
            Flags = Flags is null ? null : PrivacyFlags.TryParse(Flags),
            GroupQuota = GroupQuota,
            ForeignCount = ForeignCount,
            RealmGroup = new EntryId(RealmGroup),
            Link = Link,
            Match = Match,
            Description = Description,
            PublishedName = PublishedName,
            SignOnAccount = SignOnAccount,
        };
}
