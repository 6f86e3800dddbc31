using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Polling;

/// <summary>Where two mirrors of one directory differ.</summary>
/// <param name="Uuids">The people and followed groups that differ.</param>
/// <param name="InnerGroupDns">The inner groups that differ.</param>
internal sealed record MirrorComparison(HashSet<string> Uuids, HashSet<Dn> InnerGroupDns)
{
    public int Count => Uuids.Count + InnerGroupDns.Count;

    public static MirrorComparison Of(DirectoryMirror one, DirectoryMirror other)
    {
        var uuids = Differing(one.People, other.People).Concat(Differing(one.Groups, other.Groups));

        // An inner group that only one of them has comes with a difference in the group that lists it.
        var innerGroups = one.DynamicAndInnerGroups.Where(group => !group.IsFollowed).Select(group => group.Dn);
        var differingGroups = innerGroups
            .Concat(other.DynamicAndInnerGroups.Select(group => group.Dn))
            .Where(dn =>
                one.OtherMembers.TryGetValue(dn, out var listed)
                && other.OtherMembers.TryGetValue(dn, out var otherListed)
                && !listed.HasSameContent(otherListed)
            );
        return new MirrorComparison([.. uuids], [.. differingGroups]);
    }

    private static IEnumerable<string> Differing(
        IReadOnlyDictionary<string, MirroredEntry> one,
        IReadOnlyDictionary<string, MirroredEntry> other
    )
    {
        var changed = one.Values.Where(entry => other.GetValueOrDefault(entry.Uuid)?.HasSameContent(entry) != true);
        return changed.Select(entry => entry.Uuid).Concat(other.Keys.Where(uuid => !one.ContainsKey(uuid)));
    }
}
