using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Writing;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>
/// Lists how a found entry differs from the wanted one, and gives each difference its <see cref="Cause"/>. If what is
/// wanted has changed since the last run, the difference was requested. Otherwise it is drift or unexplained.
/// </summary>
/// <param name="now">What is wanted now.</param>
/// <param name="before">What was wanted at the <see cref="PublishedPosition"/>, or null if that is not known.</param>
/// <param name="matchedBefore">
/// Whether the directory is known to have matched <paramref name="before"/> under the current settings. Only then can
/// a difference be blamed on an edit in the directory.
/// </param>
/// <param name="unfinished">The entries that an earlier run began to write, or could not write.</param>
internal sealed class EntryComparer(
    WantedEntries now,
    WantedEntries? before,
    bool matchedBefore,
    IReadOnlySet<EntryKey> unfinished
)
{
    private readonly WantedEntries _nowIgnoringPrivacy = now.IgnoringPrivacy();

    // An earlier run may have had to leave out references to these DNs, so a missing reference is not drift.
    private readonly Lazy<HashSet<LdapValue?>> _unfinishedDns = new(() => [.. unfinished.Select(now.DnOf)]);

    public WantedEntries Now => now;

    public WantedEntries? Before => before;

    public EntryComparer Within(MemberScope? scope) =>
        new(now.Within(scope), before?.Within(scope), matchedBefore, unfinished);

    public EntryComparer WithUnfinished(IReadOnlySet<EntryKey> keys) => new(now, before, matchedBefore, keys);

    /// <summary>A creation, a deletion or a move comes first in the result, then fields, and then members.</summary>
    public List<Difference> Compare(EntryKey key, PublishedEntry? found, PublishedEntry? wanted)
    {
        if (found is null)
        {
            return wanted is null ? [] : [Creation(wanted)];
        }

        if (wanted is null)
        {
            return [Deletion(found)];
        }

        var differences = new List<Difference>();
        if (found.Dn != wanted.Dn)
        {
            differences.Add(Move(found, wanted));
        }

        // Most entries do not differ, so the earlier entry is worked out only when it is needed.
        var wantedBefore = new Lazy<PublishedEntry?>(() => before?.EntryOf(key), isThreadSafe: false);
        for (var field = 0; field < wanted.Fields.Length; field++)
        {
            if (!found.Fields[field].SequenceEqual(wanted.Fields[field]))
            {
                differences.Add(FieldChange(field, found, wanted, wantedBefore.Value));
            }
        }

        if (!found.HasMembersOf(wanted))
        {
            differences.AddRange(MemberAdditions(found, wanted, wantedBefore.Value));
            differences.AddRange(MemberRemovals(found, wanted, wantedBefore.Value));
        }

        return differences;
    }

    private Difference Creation(PublishedEntry wanted)
    {
        var isNewlyWanted = before is not null && before.DnOf(wanted.Key) is null;
        return new Difference(Correction.Create, CauseOf(wanted.Key, isNewlyWanted), wanted.Dn);
    }

    private Difference Deletion(PublishedEntry found)
    {
        var isStandIn = found.Key.Kind == PublishedKind.StandIn;
        var removed = isStandIn ? default : new GroupTotals(Groups: 1, Members: found.Members.Count);
        return new Difference(Correction.Delete, CauseOfDeletion(found.Key), found.Dn, Removed: removed);
    }

    private Difference Move(PublishedEntry found, PublishedEntry wanted)
    {
        var wantedDnChanged = before is not null && before.DnOf(found.Key) != wanted.Dn;
        return new Difference(Correction.Move, CauseOf(found.Key, wantedDnChanged), found.Dn, Values: [wanted.Dn]);
    }

    private Difference FieldChange(int field, PublishedEntry found, PublishedEntry wanted, PublishedEntry? wantedBefore)
    {
        var values = wanted.Fields[field];
        var wereWantedBefore = wantedBefore is not null && wantedBefore.Fields[field].SequenceEqual(values);
        var areNewlyWanted = before is not null && !wereWantedBefore;
        var isRequested = areNewlyWanted || values.Any(_unfinishedDns.Value.Contains);
        var attribute = now.Layout.FieldsOf(found.Key.Kind)[field];
        return new Difference(Correction.SetField, CauseOf(found.Key, isRequested), found.Dn, attribute, values);
    }

    private IEnumerable<Difference> MemberAdditions(
        PublishedEntry found,
        PublishedEntry wanted,
        PublishedEntry? wantedBefore
    )
    {
        foreach (var member in wanted.Members.Except(found.Members))
        {
            var wasWantedBefore = wantedBefore is not null && wantedBefore.Members.Contains(member);
            var isNewlyWanted = before is not null && !wasWantedBefore;
            var isRequested = isNewlyWanted || _unfinishedDns.Value.Contains(member);
            var cause = CauseOf(found.Key, isRequested);
            var attribute = DirectoryLayout.MemberAttribute(found.Key.Kind, member);
            yield return new Difference(Correction.AddMember, cause, found.Dn, attribute, [member]);
        }
    }

    private IEnumerable<Difference> MemberRemovals(
        PublishedEntry found,
        PublishedEntry wanted,
        PublishedEntry? wantedBefore
    )
    {
        var oneMember = new GroupTotals(Groups: 0, Members: 1);

        // The causes take a pass over the whole group, so they are worked out only if a member is to be removed.
        MemberRemovalCauses? causes = null;
        foreach (var member in found.Members)
        {
            if (wanted.Members.Contains(member))
            {
                continue;
            }

            causes ??= new MemberRemovalCauses(found, wanted, now, _nowIgnoringPrivacy, before, wantedBefore);
            var cause = causes.Find(member) ?? CauseOf(found.Key, isRequested: false);
            var attribute = DirectoryLayout.MemberAttribute(found.Key.Kind, member);
            yield return new Difference(Correction.RemoveMember, cause, found.Dn, attribute, [member], oneMember);
        }
    }

    private Cause CauseOfDeletion(EntryKey key)
    {
        if (key.Kind == PublishedKind.StandIn)
        {
            return now.Cell.WasEverUsed(key.Id) ? Cause.Requested : Cause.Unexplained;
        }

        var isHiddenByPrivacy = _nowIgnoringPrivacy.DnOf(key) is not null;
        if (isHiddenByPrivacy)
        {
            return Cause.Privacy;
        }

        var wasWantedBefore = before?.DnOf(key) is not null;
        return CauseOf(key, isRequested: wasWantedBefore);
    }

    private Cause CauseOf(EntryKey key, bool isRequested)
    {
        // A stand-in exists only so that groups can name it. It is simply kept right, and has no drift to report.
        if (isRequested || key.Kind == PublishedKind.StandIn || unfinished.Contains(key))
        {
            return Cause.Requested;
        }

        return matchedBefore ? Cause.Drift : Cause.Unexplained;
    }
}
