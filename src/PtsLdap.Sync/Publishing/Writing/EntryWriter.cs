namespace PtsLdap.Sync.Publishing;

/// <summary>Sends one request to the directory.</summary>
/// <returns>The server's refusal, or null if it made the change.</returns>
internal delegate LdapRefusal? SendWrite(LdapWrite request);

/// <summary>Turns single steps of a plan into LDAP requests, sends them, and records what happened.</summary>
/// <param name="awaitedDns">
/// The wanted DNs at which the wanted entry is missing. No reference to one of them is written. This class removes a
/// DN from the set when it has put the entry there.
/// </param>
internal sealed class EntryWriter(DirectoryLayout layout, SendWrite send, RunRecord run, HashSet<LdapValue> awaitedDns)
{
    public WriteResults Results { get; } = new();

    /// <param name="mayStillBeNamed">Whether other entries may still refer to this one.</param>
    public void Delete(PlanStep step, bool mayStillBeNamed)
    {
        if (TrySend(step, new LdapDelete(step.CurrentDn)))
        {
            run.Add(new RunCounts(Deleted: 1), [step.EntryChange.ToString()]);
            if (mayStillBeNamed)
            {
                Results.FreedDns.Add(step.CurrentDn);
            }
        }
        else if (step.Found is { Members.Count: > 0 })
        {
            // The entry must stay, perhaps because someone put others under it. Its members can still be removed.
            send(new LdapModify(step.CurrentDn, [ReplaceMembers(step.Key.Kind, members: [])]));
        }
    }

    public void MoveToTemporaryDn(PlanStep step) =>
        TryMove(step, step.CurrentDn.Parent.Child("cn", $"moving::{step.Key.Id}"));

    public void MoveToWantedDn(PlanStep step)
    {
        if (step.Wanted is not { } wanted || !TryMove(step, wanted.Dn))
        {
            return;
        }

        var wasAwaited = awaitedDns.Remove(wanted.Dn);
        if (wasAwaited)
        {
            run.Add(new RunCounts(Renamed: 1), [step.EntryChange.ToString()]);
        }
    }

    /// <summary>Makes the entry with the values that fit into one request, and that refer to no awaited DN.</summary>
    /// <returns>A step that adds the other values, or null if there are none or the entry was refused.</returns>
    public PlanStep? Create(PlanStep step)
    {
        if (step.Wanted is not { } wanted)
        {
            return null;
        }

        var contents = ContentsOf(wanted);
        var batch = DifferenceBatch.Split(contents.Where(CanWriteNow)).First();
        if (!TrySend(step, AddRequest(wanted, batch)))
        {
            return null;
        }

        Results.NewDns[step.Key] = wanted.Dn;
        awaitedDns.Remove(wanted.Dn);
        var lines = batch.Prepend(step.EntryChange).Select(difference => difference.ToString());
        run.Add(MemberCounts(batch) with { Created = 1 }, lines);
        if (batch.Count == contents.Count)
        {
            return null;
        }

        var members = Having(Correction.AddMember, batch).SelectMany(addition => addition.Values ?? []).ToList();
        var created = new PublishedEntry(step.Key, wanted.Dn, Fields: [], members);
        var remaining = contents.Except<Difference>(batch, ReferenceEqualityComparer.Instance).ToList();
        return new PlanStep(step.Key, step.Name, created, wanted, remaining);
    }

    /// <summary>
    /// Corrects the fields and the members of an entry that exists. Fields come first, so that a group is marked as
    /// private before private members are added to it.
    /// </summary>
    public void Update(PlanStep step)
    {
        if (step.Found is not { } found)
        {
            return;
        }

        // If the members are replaced, the first request makes all removals without naming them.
        var due = WritableDifferences(step, found);
        var replacesMembers = ShouldReplaceMembers(found, due);
        var impliedRemovals = replacesMembers ? Having(Correction.RemoveMember, due).ToList() : [];
        if (replacesMembers)
        {
            due.RemoveAll(difference => difference.Correction == Correction.RemoveMember);
        }

        var dn = Results.NewDns.GetValueOrDefault(step.Key, found.Dn);
        foreach (var batch in DifferenceBatch.Split(due))
        {
            var modifications = ModificationsFor(found.Key.Kind, batch, replacesMembers);
            if (modifications.Count == 0 || !TrySend(step, new LdapModify(dn, modifications)))
            {
                return;
            }

            if (replacesMembers)
            {
                batch.AddRange(impliedRemovals);
                replacesMembers = false;
            }

            RecordUpdate(found, batch);
        }
    }

    private static IEnumerable<Difference> Having(Correction correction, List<Difference> differences) =>
        differences.Where(difference => difference.Correction == correction);

    private static string[] TextsOf(IEnumerable<Difference> differences) =>
        [.. differences.SelectMany(difference => difference.Values ?? []).Select(value => value.Text)];

    private static RunCounts MemberCounts(List<Difference> differences) =>
        new(
            MembersAdded: differences.Count(difference => difference.Correction == Correction.AddMember),
            MembersRemoved: differences.Count(difference => difference.Correction == Correction.RemoveMember)
        );

    private bool TrySend(PlanStep step, LdapWrite request)
    {
        var refusal = send(request);
        if (refusal is not null)
        {
            Results.Refused.TryAdd(step.Key, refusal);
        }

        return refusal is null;
    }

    private bool TryMove(PlanStep step, Dn to)
    {
        var from = Results.NewDns.GetValueOrDefault(step.Key, step.CurrentDn);
        if (!TrySend(step, new LdapRename(from, to)))
        {
            return false;
        }

        Results.NewDns[step.Key] = to;
        Results.FreedDns.Add(from);
        return true;
    }

    private bool CanWriteNow(Difference difference)
    {
        if (difference.Correction == Correction.RemoveMember || difference.Values is null)
        {
            return true;
        }

        return !difference.Values.Any(awaitedDns.Contains);
    }

    /// <summary>The fields and the members of a new entry, as differences from an empty one.</summary>
    private List<Difference> ContentsOf(PublishedEntry wanted)
    {
        var contents = new List<Difference>();
        foreach (var (field, values) in layout.FieldsOf(wanted.Key.Kind).Zip(wanted.Fields))
        {
            if (values.Length > 0)
            {
                contents.Add(new Difference(Correction.SetField, Cause.Requested, wanted.Dn, field, values));
            }
        }

        var memberAttribute = DirectoryLayout.MemberAttribute(wanted.Key.Kind);
        foreach (var member in wanted.Members)
        {
            contents.Add(new Difference(Correction.AddMember, Cause.Requested, wanted.Dn, memberAttribute, [member]));
        }

        return contents;
    }

    private LdapAdd AddRequest(PublishedEntry wanted, List<Difference> contents)
    {
        var attributes = layout.FixedAttributesOf(wanted).ToList();
        foreach (var valuesOfAttribute in contents.GroupBy(difference => difference.Attribute ?? ""))
        {
            attributes.Add((valuesOfAttribute.Key, TextsOf(valuesOfAttribute)));
        }

        var hasMembers = Having(Correction.AddMember, contents).Any();
        if (!hasMembers && layout.NeedsPlaceholder(wanted.Key.Kind))
        {
            attributes.Add(("member", [DirectoryLayout.PlaceholderMember]));
        }

        return new LdapAdd(wanted.Dn, attributes);
    }

    /// <summary>The due changes of fields and members, without those that would refer to an awaited DN.</summary>
    private List<Difference> WritableDifferences(PlanStep step, PublishedEntry found)
    {
        // The owner is the only field that holds a DN.
        var hasOwner = found.Fields.Any(values => values is [Dn, ..]);
        var writable = new List<Difference>();
        foreach (var difference in step.Due.Where(difference => difference.Correction != Correction.Move))
        {
            if (CanWriteNow(difference))
            {
                writable.Add(difference);
            }
            else if (hasOwner && difference.Correction == Correction.SetField)
            {
                // The new owner cannot be named yet, and the former owner must not stay.
                writable.Add(difference with { Values = [] });
            }
        }

        return writable;
    }

    /// <summary>
    /// Where no member stays, the member attribute is replaced as a whole. That also takes out the placeholder, which
    /// the LDAP client never shows, or puts it in.
    /// </summary>
    private bool ShouldReplaceMembers(PublishedEntry found, List<Difference> due)
    {
        var counts = MemberCounts(due);
        var someMemberStays = counts.MembersRemoved != found.Members.Count;
        if (someMemberStays)
        {
            return false;
        }

        return counts.MembersAdded == 0 ? counts.MembersRemoved > 0 : layout.MayHavePlaceholder(found.Key.Kind);
    }

    private List<Modification> ModificationsFor(PublishedKind kind, List<Difference> batch, bool replacesMembers)
    {
        var modifications = new List<Modification>();
        foreach (var field in Having(Correction.SetField, batch))
        {
            modifications.Add(new Modification(Operation.Replace, field.Attribute ?? "", TextsOf([field])));
        }

        var added = TextsOf(Having(Correction.AddMember, batch));
        if (replacesMembers)
        {
            modifications.Add(ReplaceMembers(kind, added));
            return modifications;
        }

        if (added.Length > 0)
        {
            modifications.Add(new Modification(Operation.Add, DirectoryLayout.MemberAttribute(kind), added));
        }

        var removed = TextsOf(Having(Correction.RemoveMember, batch));
        if (removed.Length > 0)
        {
            modifications.Add(new Modification(Operation.Delete, DirectoryLayout.MemberAttribute(kind), removed));
        }

        return modifications;
    }

    private Modification ReplaceMembers(PublishedKind kind, string[] members)
    {
        var needsPlaceholder = members.Length == 0 && layout.NeedsPlaceholder(kind);
        var values = needsPlaceholder ? [DirectoryLayout.PlaceholderMember] : members;
        return new Modification(Operation.Replace, DirectoryLayout.MemberAttribute(kind), values);
    }

    private void RecordUpdate(PublishedEntry found, List<Difference> written)
    {
        // The step that Create returns has no found fields. Its entry is counted as created, and not also as updated.
        var wasJustCreated = found.Fields.Length == 0;
        var isUpdated = !wasJustCreated && Having(Correction.SetField, written).Any();
        var counts = MemberCounts(written) with { Updated = isUpdated ? 1 : 0 };
        run.Add(counts, written.Select(difference => difference.ToString()));
    }
}
