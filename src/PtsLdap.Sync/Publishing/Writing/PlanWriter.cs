namespace PtsLdap.Sync.Publishing;

/// <summary>Turns a plan into requests, in an order that every kind of directory accepts. A refusal stops only its own entry.</summary>
/// <param name="write">Sends a request, and returns the refusal if there is one.</param>
internal sealed class PlanWriter(DirectoryLayout layout, Func<LdapWrite, string?> write, RunRecord run)
{
    // Under the 5,000 values that Windows takes in one write, and the 2 MiB that 389 DS takes.
    private const int MaxValues = 4_000;
    private const int MaxCharacters = 500_000;

    private HashSet<LdapValue> _absent = [];

    public Dictionary<EntryKey, string> Refused { get; } = [];

    /// <summary>Where the entries that were made or moved now stand.</summary>
    public Dictionary<EntryKey, Dn> NewDns { get; } = [];

    /// <summary>DNs that an entry left. Some directories then rewrite the values that name it, and others do not.</summary>
    public HashSet<LdapValue> FreedDns { get; } = [];

    public void Execute(PublishPlan plan)
    {
        var taken = plan
            .Steps.Where(step => step.TakesDn)
            .Select(step => step.Wanted?.Dn)
            .OfType<LdapValue>()
            .ToHashSet();
        _absent = [.. plan.AwaitedDns, .. taken];

        // Other deletions come last, once nothing refers to the entry any more.
        var deletions = plan
            .Steps.Where(step => step.Will(Correction.Delete))
            .ToLookup(step => step.Due[0].Cause == Cause.Privacy || taken.Contains(step.Due[0].Dn));
        foreach (var step in deletions[true])
        {
            Delete(step, isEarly: true);
        }

        // Entries that swap names get out of each other's way first.
        var moves = plan.Steps.Where(step => step.Will(Correction.Move)).ToList();
        foreach (var step in moves.Where(step => taken.Contains(step.Due[0].Dn)))
        {
            Move(step, step.Due[0].Dn.Parent.Child("cn", $"moving::{step.Key.Id}"));
        }

        foreach (var step in moves)
        {
            if (step.Wanted is { Dn: var to } && Move(step, to) && _absent.Remove(to))
            {
                run.Add(new RunCounts(Renamed: 1), [step.Due[0].ToString()]);
            }
        }

        var creations = plan.Steps.Where(step => step.Will(Correction.Create)).ToList();
        var rests = run.TrackProgress("making entries", creations, creations.Count)
            .Select(Create)
            .OfType<PlanStep>()
            .ToList();
        rests.AddRange(plan.Steps.Where(step => step.Found is not null && !step.Will(Correction.Delete)));
        foreach (var step in run.TrackProgress("changing entries", rests, rests.Count))
        {
            Fill(step);
        }

        foreach (var step in run.TrackProgress("deleting entries", deletions[false], deletions[false].Count()))
        {
            Delete(step, isEarly: false);
        }
    }

    private static IEnumerable<List<Difference>> Chunks(IEnumerable<Difference> differences)
    {
        var (chunk, size) = (new List<Difference>(), 0);
        foreach (var difference in differences)
        {
            if (chunk.Count == MaxValues || size > MaxCharacters)
            {
                yield return chunk;
                (chunk, size) = ([], 0);
            }

            chunk.Add(difference);
            size += difference.Values?.Sum(value => value.Text.Length) ?? 0;
        }

        yield return chunk;
    }

    private static string[] Texts(IEnumerable<Difference> differences) =>
        [.. differences.SelectMany(difference => difference.Values ?? []).Select(value => value.Text)];

    private static RunCounts CountsOf(List<Difference> chunk) =>
        new(
            MembersAdded: chunk.Count(part => part.Correction == Correction.AddMember),
            MembersRemoved: chunk.Count(part => part.Correction == Correction.RemoveMember)
        );

    private bool Send(PlanStep step, LdapWrite request)
    {
        var refusal = write(request);
        if (refusal is not null)
        {
            Refused.TryAdd(step.Key, refusal);
        }

        return refusal is null;
    }

    private bool IsReady(Difference difference) =>
        difference.Correction == Correction.RemoveMember || difference.Values?.Any(_absent.Contains) != true;

    private void Delete(PlanStep step, bool isEarly)
    {
        var dn = step.Due[0].Dn;
        if (Send(step, new LdapDelete(dn)))
        {
            run.Add(new RunCounts(Deleted: 1), [step.Due[0].ToString()]);
            if (isEarly)
            {
                FreedDns.Add(dn);
            }
        }
        else if (step.Found is { Members.Count: > 0 })
        {
            // The entry must stay, perhaps because someone put others under it. Its members need not.
            write(new LdapModify(dn, [Replacement(step.Key.Kind, [])]));
        }
    }

    private Modification Replacement(PublishedKind shape, string[] members) =>
        new(
            Operation.Replace,
            DirectoryLayout.MemberAttribute(shape),
            members is [] && layout.NeedsPlaceholder(shape) ? [""] : members
        );

    private bool Move(PlanStep step, Dn to)
    {
        var from = NewDns.GetValueOrDefault(step.Key, step.Due[0].Dn);
        if (!Send(step, new LdapRename(from, to)))
        {
            return false;
        }

        NewDns[step.Key] = to;
        FreedDns.Add(from);
        return true;
    }

    /// <summary>Makes the entry with what it can hold now. Returns the rest as a step of its own, if there is any.</summary>
    private PlanStep? Create(PlanStep step)
    {
        if (step.Wanted is not { Dn: var dn, Key.Kind: var shape } wanted)
        {
            return null;
        }

        List<Difference> contents =
        [
            .. layout
                .FieldsOf(shape)
                .Zip(wanted.Fields)
                .Where(field => field.Second.Length > 0)
                .Select(field => new Difference(Correction.SetField, Cause.Requested, dn, field.First, field.Second)),
            .. wanted.Members.Select(member => new Difference(
                Correction.AddMember,
                Cause.Requested,
                dn,
                DirectoryLayout.MemberAttribute(shape),
                [member]
            )),
        ];
        var first = Chunks(contents.Where(IsReady)).First();
        var members = first
            .Where(part => part.Correction == Correction.AddMember)
            .SelectMany(part => part.Values ?? [])
            .ToList();
        var placeholder = members.Count == 0 && layout.NeedsPlaceholder(shape);
        var attributes = layout
            .FixedAttributesOf(wanted)
            .Concat(
                first
                    .GroupBy(part => part.Attribute ?? "")
                    .Select(same => (same.Key, (IReadOnlyList<string>)Texts(same)))
            );
        if (!Send(step, new LdapAdd(dn, [.. placeholder ? attributes.Append(("member", [""])) : attributes])))
        {
            return null;
        }

        NewDns[step.Key] = dn;
        _absent.Remove(dn);
        run.Add(CountsOf(first) with { Created = 1 }, first.Prepend(step.Due[0]).Select(part => part.ToString()));
        return first.Count == contents.Count
            ? null
            : new PlanStep(
                step.Key,
                step.Name,
                new PublishedEntry(step.Key, dn, [], members),
                wanted,
                [.. contents.Except(first, ReferenceEqualityComparer.Instance).Cast<Difference>()]
            );
    }

    /// <summary>Sets fields first, so that a group is marked private before private members are added to it.</summary>
    private void Fill(PlanStep step)
    {
        if (step.Found is not { Key.Kind: var shape } found)
        {
            return;
        }

        // An owner that cannot be named yet must not leave the former owner standing.
        var hasOwner = found.Fields.Any(values => values is [Dn, ..]);
        var due = step
            .Due.Where(part => part.Correction != Correction.Move)
            .Select(part =>
                hasOwner && part.Correction == Correction.SetField && !IsReady(part) ? part with { Values = [] } : part
            )
            .Where(IsReady)
            .ToList();
        // Where no member stays, they are replaced. That also takes out the placeholder, which the LDAP client never shows.
        var totals = CountsOf(due);
        var replaces =
            totals.MembersRemoved == found.Members.Count
            && (totals.MembersAdded == 0 ? totals.MembersRemoved > 0 : layout.NeedsPlaceholder(shape));
        var swept = due.FindAll(part => replaces && part.Correction == Correction.RemoveMember);
        foreach (
            var chunk in Chunks(swept.Count == 0 ? due : due.Where(part => part.Correction != Correction.RemoveMember))
        )
        {
            var (added, removed) = (
                Texts(chunk.Where(part => part.Correction == Correction.AddMember)),
                Texts(chunk.Where(part => part.Correction == Correction.RemoveMember))
            );
            List<Modification> changes =
            [
                .. chunk
                    .Where(part => part.Correction == Correction.SetField)
                    .Select(part => new Modification(Operation.Replace, part.Attribute ?? "", Texts([part]))),
                .. replaces ? [Replacement(shape, added)] : MemberChanges(shape, added, removed),
            ];
            if (
                changes.Count == 0
                || !Send(step, new LdapModify(NewDns.GetValueOrDefault(step.Key, found.Dn), changes))
            )
            {
                return;
            }

            chunk.AddRange(swept);
            var updated = found.Fields.Length > 0 && chunk.Any(part => part.Correction == Correction.SetField);
            run.Add(CountsOf(chunk) with { Updated = updated ? 1 : 0 }, chunk.Select(part => part.ToString()));
            (replaces, swept) = (false, []);
        }
    }

    private static IEnumerable<Modification> MemberChanges(PublishedKind shape, string[] added, string[] removed)
    {
        Modification[] both =
        [
            new(Operation.Add, DirectoryLayout.MemberAttribute(shape), added),
            new(Operation.Delete, DirectoryLayout.MemberAttribute(shape), removed),
        ];
        return both.Where(change => change.Values.Count > 0);
    }
}
