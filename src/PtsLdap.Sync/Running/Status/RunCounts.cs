namespace PtsLdap.Sync.Running.Status;

/// <remarks>How many entries and memberships a run changed, or would change.</remarks>
public sealed record RunCounts(
    int Created = 0,
    int Renamed = 0,
    int Updated = 0,
    int Deleted = 0,
    int MembersAdded = 0,
    int MembersRemoved = 0
)
{
    public static RunCounts operator +(RunCounts a, RunCounts b) =>
        new(
            a.Created + b.Created,
            a.Renamed + b.Renamed,
            a.Updated + b.Updated,
            a.Deleted + b.Deleted,
            a.MembersAdded + b.MembersAdded,
            a.MembersRemoved + b.MembersRemoved
        );

    public override string ToString()
    {
        (int Count, string Label)[] counts =
        [
            (Created, "created"),
            (Renamed, "renamed"),
            (Updated, "updated"),
            (Deleted, "deleted"),
            (MembersAdded, $"{CountText.NounFor(MembersAdded, "member")} added"),
            (MembersRemoved, $"{CountText.NounFor(MembersRemoved, "member")} removed"),
        ];
        var phrases = counts.Where(part => part.Count > 0).Select(part => $"{part.Count} {part.Label}").ToList();
        return phrases.Count > 0 ? string.Join(", ", phrases) : "no changes";
    }
}
