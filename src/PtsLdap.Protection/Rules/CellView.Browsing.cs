namespace PtsLdap.Protection.Rules;

// The reads that look at many entries. Each shows only what the single reads would show.
public sealed partial class CellView
{
    private const int MaxNearNames = 3;

    // In a shorter name, two mistakes would match nearly any other.
    private const int ShortestNameWithTwoMistakes = 4;

    /// <summary>
    /// Finds the entries whose name contains the text, or whose id is the text. Exact matches come first.
    /// It gives only entries that the caller may examine, which any user could also find by trying ids with pts.
    /// Callers who have not signed in get only exact matches.
    /// </summary>
    public IEnumerable<EntryDetails> Search(string text)
    {
        if (EntryName.TryParse(text)?.ToLower() is not { } part)
        {
            return [];
        }

        var isNumber = int.TryParse(text, CultureInfo.InvariantCulture, out var id);
        Entry?[] exactMatches = [cell.Find(part), isNumber ? cell.Find(new EntryId(id)) : null];
        var partialMatches = IsSignedIn ? cell.Entries.Where(entry => entry.Name.Bytes.IndexOf(part.Bytes) >= 0) : [];
        var matches = exactMatches.OfType<Entry>().Concat(partialMatches).DistinctBy(entry => entry.Id);
        return matches
            .Select(entry => Examine(entry.Id))
            .Where(answer => answer.Refusal is null)
            .Select(answer => answer.Value);
    }

    /// <summary>The shortest chain of groups to each group that holds a user only through other groups.</summary>
    /// <remarks>A chain goes on only from an entry whose groups the caller may list.</remarks>
    public IEnumerable<EntryId[]> NestedPaths(EntryId user)
    {
        var seen = new HashSet<EntryId>();
        var paths = new Queue<EntryId[]>();
        paths.Enqueue([]);

        // The search is breadth first, so no later path is shorter than the one in hand.
        while (paths.TryDequeue(out var path) && path.Length < policy.CpsReach)
        {
            var isDirect = path.Length == 0;
            var groups = Groups(isDirect ? user : path[^1]);
            if (groups.Refusal is not null)
            {
                continue;
            }

            foreach (var group in groups.Value)
            {
                if (!seen.Add(group))
                {
                    continue;
                }

                paths.Enqueue([.. path, group]);
                if (!isDirect)
                {
                    yield return [.. path, group];
                }
            }
        }
    }

    /// <summary>
    /// The matching entries that the caller may examine, after a serial and oldest first. Callers who have not signed
    /// in must give a whole name.
    /// </summary>
    public Answer<IEnumerable<EntryDetails>> Entries(EntryFilter filter, int afterSerial)
    {
        if (CheckCaller() is { } refusal)
        {
            return refusal;
        }

        if (!IsSignedIn && filter.Name is null)
        {
            return Refusal.Denied("Sign in to search by a part of a name.");
        }

        var matches = cell.EntriesAfter(afterSerial).Where(filter.Matches);
        return Answer.Of(matches.Where(entry => Rights.Has(Right.Examine, entry)).Select(Details));
    }

    /// <summary>For each mistyped name, the few entries that may have been meant, the nearest first.</summary>
    public ILookup<string, Entry> NearNames(IReadOnlyCollection<string> typedNames)
    {
        var found = new List<NearName>();
        foreach (var entry in IsSignedIn && typedNames.Count > 0 ? cell.Entries : [])
        {
            var name = entry.Name.ToString();
            foreach (var typed in typedNames)
            {
                if (MistakesIn(typed, meant: name) is { } mistakes && Rights.Has(Right.Examine, entry))
                {
                    found.Add(new NearName(typed, entry, mistakes));
                }
            }
        }

        return found
            .GroupBy(near => near.Typed)
            .SelectMany(forOneName => forOneName.OrderBy(near => near.Mistakes).Take(MaxNearNames))
            .ToLookup(near => near.Typed, near => near.Entry);
    }

    /// <summary>The users whose CPS has a group. The search goes on only into groups that the caller may list.</summary>
    public Answer<EffectiveMembers> EffectiveMembersOf(EntryId group)
    {
        if (Membership(group).IsRefused(out var refusal))
        {
            return refusal;
        }

        var through = new Dictionary<EntryId, EntryId>();
        var unlisted = new List<EntryId>();
        var reached = Nesting.Reach([group], policy.CpsReach, VisibleMembersOf);
        return new EffectiveMembers(IdSet.Of(reached.Where(id => id.IsUser)), through, IdSet.Of(unlisted));

        // The search is breadth first, so the first inner group that lists a user is the nearest.
        IdSet VisibleMembersOf(EntryId inner)
        {
            if (inner.IsImplicitGroup || Membership(inner).Refusal is not null)
            {
                unlisted.Add(inner);
                return IdSet.Empty;
            }

            var members = cell.MembersOf(inner);
            foreach (var user in members.Where(id => id.IsUser && !cell.MembersOf(group).Contains(id)))
            {
                through.TryAdd(user, inner);
            }

            return members;
        }
    }

    public ManagedGroups GroupsThatCallerManages()
    {
        if (!IsSignedIn || _id is not { } id)
        {
            return new ManagedGroups(IdSet.Empty, IdSet.Empty, IdSet.Empty, IdSet.Empty);
        }

        EntryId[] implied = [EntryId.AnyUser, EntryId.AuthUser];
        var reached = Nesting.Reach([id, .. implied], policy.MembershipReach, cell.GroupsOf);
        var callersGroups = reached.Union(implied).Where(Rights.IsIn).ToList();

        // The administrators own most groups that they can change anyway.
        var owningGroups = callersGroups.Where(group => group != EntryId.Administrators);
        var listed = new HashSet<EntryId>();
        return new ManagedGroups(
            Owned: Choose(id.IsUser ? cell.OwnedBy(id) : [], _ => true),
            OwnedThroughGroup: Choose(owningGroups.SelectMany(cell.OwnedBy), _ => true),
            AsMember: Choose(callersGroups, LetsMembersEdit),
            Open: Choose(cell.Entries.Select(entry => entry.Id).Where(any => any.IsGroup), IsVisiblyOpen)
        );

        IdSet Choose(IEnumerable<EntryId> candidates, Func<Entry, bool> givesRight)
        {
            var groups = candidates.Select(cell.Find).OfType<Entry>().Where(Rights.IsInScope).Where(givesRight);
            return IdSet.Of(groups.Select(group => group.Id).Where(listed.Add));
        }
    }

    /// <summary>
    /// <see cref="EndsThatConcernCaller"/>, and the ends that the caller may see in some other groups. The soonest comes
    /// first.
    /// </summary>
    public IEnumerable<MembershipEnd> EndsThatConcernCallerOrAreIn(IdSet groups)
    {
        var inGroups = cell.Ends.All.Where(end => groups.Contains(end.Group) && Membership(end.Group).Refusal is null);
        return EndsThatConcernCaller().Union(inGroups).OrderBy(end => end.Until);
    }

    /// <summary>Gives null if the two are too far apart.</summary>
    private static int? MistakesIn(string typed, string meant)
    {
        var allowed = typed.Length < ShortestNameWithTwoMistakes ? 1 : 2;
        if (Math.Abs(typed.Length - meant.Length) > allowed)
        {
            return null;
        }

        var mistakes = Fastenshtein.Levenshtein.Distance(typed.ToUpperInvariant(), meant.ToUpperInvariant());
        return mistakes <= allowed ? mistakes : null;
    }

    private bool LetsMembersEdit(Entry group)
    {
        var flags = policy.FlagsOf(group);
        var isOpenToMembers =
            flags.AudienceOf(Right.Add) != Audience.Owner || flags.AudienceOf(Right.Remove) != Audience.Owner;
        return isOpenToMembers && PowersOver(group) is { Add: true } or { Remove: true };
    }

    private bool IsVisiblyOpen(Entry group)
    {
        var isOpen = policy.FlagsOf(group).AudienceOf(Right.Add) == Audience.Anyone;
        return isOpen && Rights.Has(Right.Examine, group) && PowersOver(group).Add;
    }

    private sealed record NearName(string Typed, Entry Entry, int Mistakes);
}
