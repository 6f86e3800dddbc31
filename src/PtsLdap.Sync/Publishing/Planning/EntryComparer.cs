namespace PtsLdap.Sync.Publishing;

/// <summary>Lists how a found entry differs from the wanted one, and finds the cause by looking at what was wanted when it was last written.</summary>
/// <param name="before">The publication at the stored place in the journal; null if there is none.</param>
/// <param name="settled">Whether the directory matched <paramref name="before"/>, under today's settings.</param>
/// <param name="unfinished">Slots that a run began to write, or could not.</param>
internal sealed class EntryComparer(
    WantedEntries now,
    WantedEntries? before,
    bool settled,
    IReadOnlySet<EntryKey> unfinished
)
{
    private readonly WantedEntries _unlimited = now.IgnoringPrivacy();
    private readonly Lazy<HashSet<LdapValue?>> _late = new(() => [.. unfinished.Select(now.DnOf)]);

    public WantedEntries Now => now;

    public WantedEntries? Before => before;

    public EntryComparer WithUnfinished(IReadOnlySet<EntryKey> nowUnfinished) =>
        new(now, before, settled, nowUnfinished);

    public List<Difference> Of(EntryKey slot, PublishedEntry? found, PublishedEntry? wanted)
    {
        if (found is null)
        {
            return wanted is null
                ? []
                :
                [
                    new Difference(
                        Correction.Create,
                        CauseOf(slot, before is not null && before.DnOf(slot) is null),
                        wanted.Dn
                    ),
                ];
        }

        if (wanted is null)
        {
            return
            [
                new Difference(
                    Correction.Delete,
                    CauseOfDeletion(slot),
                    found.Dn,
                    Removed: slot.Kind == PublishedKind.StandIn ? default : new GroupTotals(1, found.Members.Count)
                ),
            ];
        }

        var differences = new List<Difference>();
        if (found.Dn != wanted.Dn)
        {
            differences.Add(
                new Difference(
                    Correction.Move,
                    CauseOf(slot, before is not null && before.DnOf(slot) != wanted.Dn),
                    found.Dn,
                    Values: [wanted.Dn]
                )
            );
        }

        var old = new Lazy<PublishedEntry?>(() => before?.EntryOf(slot), isThreadSafe: false);
        for (var i = 0; i < wanted.Fields.Length; i++)
        {
            var values = wanted.Fields[i];
            if (found.Fields[i].SequenceEqual(values))
            {
                continue;
            }

            var asked =
                (before is not null && old.Value?.Fields[i].SequenceEqual(values) != true)
                || values.Any(_late.Value.Contains);
            differences.Add(
                new Difference(
                    Correction.SetField,
                    CauseOf(slot, asked),
                    found.Dn,
                    now.Layout.FieldsOf(slot.Kind)[i],
                    values
                )
            );
        }

        if (found.Members.Count != wanted.Members.Count || !found.Members.All(wanted.Members.Contains))
        {
            differences.AddRange(OfMembers(found, wanted, old.Value));
        }

        return differences;
    }

    private IEnumerable<Difference> OfMembers(PublishedEntry found, PublishedEntry wanted, PublishedEntry? old)
    {
        var (slot, attribute) = (found.Key, DirectoryLayout.MemberAttribute(found.Key.Kind));
        foreach (var member in wanted.Members.Except(found.Members))
        {
            var asked = (before is not null && old?.Members.Contains(member) != true) || _late.Value.Contains(member);
            yield return new Difference(Correction.AddMember, CauseOf(slot, asked), found.Dn, attribute, [member]);
        }

        Func<LdapValue, Cause>? causeOf = null;
        foreach (var member in found.Members.Where(member => !wanted.Members.Contains(member)))
        {
            yield return new Difference(
                Correction.RemoveMember,
                (causeOf ??= CausesOfRemoval(slot, old))(member),
                found.Dn,
                attribute,
                [member],
                new GroupTotals(0, 1)
            );
        }
    }

    private Func<LdapValue, Cause> CausesOfRemoval(EntryKey slot, PublishedEntry? old)
    {
        if (!now.ShowsMembers(slot))
        {
            return _ => Cause.Privacy;
        }

        var (staying, vanished, renamed) = (
            now.MemberIds(slot).ToHashSet(),
            new HashSet<LdapValue?>(),
            new HashSet<LdapValue?>()
        );
        foreach (var id in old is null ? [] : before?.MemberIds(slot) ?? [])
        {
            // Some directories rewrite a value when the entry that it names is renamed.
            if (!staying.Contains(id))
            {
                renamed.Add(now.ReferenceTo(slot.Kind, id));
            }
            else if (
                before is not null
                && before.People.ContainsKey(id)
                && !now.People.ContainsKey(id)
                && before.Cell.Find(id)?.Name == now.Cell.Find(id)?.Name
            )
            {
                vanished.Add(before.ReferenceTo(slot.Kind, id));
            }
        }

        var withheld = new Lazy<HashSet<LdapValue>>(() => _unlimited.MembersOf(slot), isThreadSafe: false);
        return member =>
            vanished.Contains(member) ? Cause.Unexplained
            : old?.Members.Contains(member) == true || renamed.Contains(member) ? Cause.Requested
            : withheld.Value.Contains(member) ? Cause.Privacy
            : CauseOf(slot, asked: false);
    }

    private Cause CauseOfDeletion(EntryKey slot) =>
        slot.Kind == PublishedKind.StandIn
            ? now.Cell.WasEverUsed(slot.Id)
                ? Cause.Requested
                : Cause.Unexplained
            : _unlimited.DnOf(slot) is not null
                ? Cause.Privacy
                : CauseOf(slot, before?.DnOf(slot) is not null);

    // Stand-ins are bookkeeping: they are simply kept right.
    private Cause CauseOf(EntryKey slot, bool asked) =>
        asked || slot.Kind == PublishedKind.StandIn || unfinished.Contains(slot) ? Cause.Requested
        : settled ? Cause.Drift
        : Cause.Unexplained;
}
