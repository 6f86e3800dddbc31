namespace PtsLdap.Afs.Databases;

/// <summary>Makes one list of memberships, without repeats, from those that a file records.</summary>
/// <remarks>
/// OpenAFS records a membership on two sides, at the group and at the member, and the sides can disagree. ptserver
/// makes a CPS from the member's side, so that side decides. A large cell has millions of memberships, so each is
/// packed into one number, and the two sides are sorted and merged.
/// </remarks>
internal sealed class MembershipMerger(ImportedEntries entries, ImportWarnings warnings)
{
    /// <summary>For a format that records memberships at the group only, so that no side can be missing.</summary>
    public List<Membership> MergeOneSide(List<Membership> listedByGroups)
    {
        var keys = SortedKeysOf(listedByGroups);
        return Merge(keys, keys);
    }

    public List<Membership> MergeBothSides(List<Membership> listedByGroups, List<Membership> listedByMembers) =>
        Merge(SortedKeysOf(listedByGroups), SortedKeysOf(listedByMembers));

    private static long KeyOf(Membership membership) =>
        ((long)membership.Group.Value << 32) | (uint)membership.Member.Value;

    private static Membership MembershipOf(long key) => new(new EntryId((int)(key >> 32)), new EntryId((int)key));

    private static long[] SortedKeysOf(List<Membership> memberships)
    {
        var keys = new long[memberships.Count];
        for (var i = 0; i < keys.Length; i++)
        {
            keys[i] = KeyOf(memberships[i]);
        }

        Array.Sort(keys);
        return keys;
    }

    private static long FirstOrMax(ReadOnlySpan<long> keys) => keys.IsEmpty ? long.MaxValue : keys[0];

    private static int CountLeading(ReadOnlySpan<long> keys, long key)
    {
        var count = 0;
        while (count < keys.Length && keys[count] == key)
        {
            count++;
        }

        return count;
    }

    private List<Membership> Merge(ReadOnlySpan<long> groupSide, ReadOnlySpan<long> memberSide)
    {
        var merged = new List<Membership>(groupSide.Length);
        while (!groupSide.IsEmpty || !memberSide.IsEmpty)
        {
            var key = Math.Min(FirstOrMax(groupSide), FirstOrMax(memberSide));
            var timesAtGroup = CountLeading(groupSide, key);
            var timesAtMember = CountLeading(memberSide, key);
            groupSide = groupSide[timesAtGroup..];
            memberSide = memberSide[timesAtMember..];

            var membership = MembershipOf(key);
            if (!IsPossible(membership))
            {
                WarnImpossible(membership);
                continue;
            }

            if (timesAtMember > 0)
            {
                merged.Add(membership);
            }

            if (timesAtMember == 0 || timesAtGroup == 0)
            {
                WarnOneSided(membership, isKept: timesAtMember > 0);
            }
        }

        return merged;
    }

    private bool IsPossible(Membership membership)
    {
        var bothExist = entries.Contains(membership.Group) && entries.Contains(membership.Member);
        return bothExist && membership.Group.IsGroup && membership.Group != membership.Member;
    }

    private void WarnImpossible(Membership membership)
    {
        var group = entries.Describe(membership.Group);
        var member = entries.Describe(membership.Member);
        var suspectId = entries.Contains(membership.Group) ? membership.Member : membership.Group;
        warnings.AddAndRetire(
            suspectId,
            $"{member} is listed as a member of {group}, which is impossible: one of them does not exist, "
                + "or the second is a user or the member itself. The membership is left out."
        );
    }

    private void WarnOneSided(Membership membership, bool isKept)
    {
        var group = entries.Describe(membership.Group);
        var member = entries.Describe(membership.Member);
        warnings.Add(
            isKept
                ? $"Only {member} records that {member} is in {group}. File servers count that, so it is kept."
                : $"Only {group} records that {member} is in {group}. File servers do not count that, so it is left out. "
                    + $"If it is meant: pts adduser {member} {group}"
        );
    }
}
