namespace PtsLdap.Protection.Recovery;

/// <summary>The part of a lost update that only takes rights away.</summary>
internal static class Narrowing
{
    /// <summary>An entry of today, without what the lost changes took from it. What has been changed since stays.</summary>
    /// <param name="isLatest">False if the entry may have been changed again, by rows that are unknown.</param>
    public static Entry Of(Entry now, TrackedEntry lost, Cell cell, Policy policy, bool isLatest)
    {
        if (lost is not { Before: { } before, After: { } after })
        {
            return now;
        }

        var narrowed = now;
        if (before.Flags != after.Flags && FlagsOf(now, after, policy) != policy.FlagsOf(now))
        {
            narrowed = narrowed with { Flags = FlagsOf(now, after, policy) };
        }

        // The old owner loses the group. To give it to the new one is a grant.
        if (now.Id.IsGroup && lost.OwnerAfter != lost.OwnerBefore && now.Owner == lost.OwnerBefore?.FindIn(cell)?.Id)
        {
            narrowed = narrowed with { Owner = EntryId.None };
        }

        // The directory would otherwise bring back the members who were removed after the unlink.
        if (now.Id.IsGroup && after.Link is null && before.Link is not null && now.Link?.Uuid == before.Link.Uuid)
        {
            narrowed = narrowed with { Link = null, Match = after.Match };
        }

        // Tickets for the old name must not reach the id again.
        if (now.Id.IsUser && before.Name != after.Name && now.Name == before.Name)
        {
            var mayTakeNewName = isLatest && cell.Find(after.Name) is null;
            narrowed = narrowed with { Name = mayTakeNewName ? after.Name : FormerHolder.NameFor(now.Id) };
        }

        return narrowed;
    }

    /// <summary>Flags that give no audience more than either entry's do.</summary>
    public static PrivacyFlags FlagsOf(Entry earlier, Entry later, Policy policy)
    {
        var present = policy.FlagsOf(earlier);
        var wanted = policy.FlagsOf(later);
        var onlyNarrows = Enum.GetValues<Right>().All(right => wanted.AudienceOf(right) <= present.AudienceOf(right));
        return onlyNarrows ? wanted : new PrivacyFlags((byte)(wanted.Bits & present.Bits));
    }
}
