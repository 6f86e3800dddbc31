using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Writing;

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
            run.Add(new RunCounts(Deleted: 1), step.EntryChange.AsChange());
            if (mayStillBeNamed)
            {
                Results.FreedDns.Add(step.CurrentDn);
            }
        }
        else if (step.Found is { Members.Count: > 0 } found)
        {
            // The entry must stay, perhaps because someone put others under it. Its members can still be removed.
            var emptied = found.Members.Select(member => new Difference(
                Correction.RemoveMember,
                step.EntryChange.Cause,
                found.Dn,
                DirectoryLayout.MemberAttribute(step.Key.Kind, member),
                [member]
            ));
            new EntryUpdater(found, layout, send, run, Results).Write([.. emptied]);
        }
    }

    public void MoveToTemporaryDn(PlanStep step)
    {
        var temporaryDn = step.CurrentDn.Parent.Child("cn", $"moving::{step.Key.Id}");
        if (TryMove(step, temporaryDn))
        {
            run.LogOnly(
                new SyncChange(
                    $"> {step.CurrentDn} becomes {temporaryDn}",
                    step.CurrentDn.Text,
                    "another entry needs its DN"
                )
            );
        }
    }

    public void MoveToWantedDn(PlanStep step)
    {
        if (step.Wanted is not { } wanted || !TryMove(step, wanted.Dn))
        {
            return;
        }

        var wasAwaited = awaitedDns.Remove(wanted.Dn);
        if (wasAwaited)
        {
            run.Add(new RunCounts(Renamed: 1), step.EntryChange.AsChange());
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
        var refusal = send(AddRequest(wanted, batch));

        // One member or the owner may be all that the directory dislikes. They are then added afterwards.
        var withoutReferences = batch.FindAll(IsTextField);
        if (refusal is { Code: not ResultCode.EntryAlreadyExists } && withoutReferences.Count < batch.Count)
        {
            batch = withoutReferences;
            refusal = send(AddRequest(wanted, batch));
        }

        if (refusal is not null)
        {
            Results.Refused.TryAdd(step.Key, refusal);
            return null;
        }

        Results.NewDns[step.Key] = wanted.Dn;
        awaitedDns.Remove(wanted.Dn);
        var members = batch
            .Where(difference => difference.Correction == Correction.AddMember)
            .SelectMany(addition => addition.Values ?? [])
            .ToList();
        var changes = batch.Prepend(step.EntryChange).Select(difference => difference.AsChange());
        run.Add(new RunCounts(Created: 1, MembersAdded: members.Count), changes);
        if (batch.Count == contents.Count)
        {
            return null;
        }

        var created = new PublishedEntry(step.Key, wanted.Dn, Fields: [], members);
        var remaining = contents.Except<Difference>(batch, ReferenceEqualityComparer.Instance).ToList();
        return new PlanStep(step.Key, step.Name, created, wanted, remaining);
    }

    /// <summary>Corrects the fields and the members of an entry that exists.</summary>
    public void Update(PlanStep step)
    {
        if (step.Found is { } found)
        {
            var moved = found with { Dn = Results.NewDns.GetValueOrDefault(step.Key, found.Dn) };
            new EntryUpdater(moved, layout, send, run, Results).Write(WritableDifferences(step, found));
        }
    }

    private static bool IsTextField(Difference difference) =>
        difference is { Correction: Correction.SetField, Values: not [Dn, ..] };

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

        foreach (var member in wanted.Members)
        {
            var memberAttribute = DirectoryLayout.MemberAttribute(wanted.Key.Kind, member);
            contents.Add(new Difference(Correction.AddMember, Cause.Requested, wanted.Dn, memberAttribute, [member]));
        }

        return contents;
    }

    private LdapAdd AddRequest(PublishedEntry wanted, List<Difference> contents)
    {
        var attributes = layout.FixedAttributesOf(wanted).ToList();
        foreach (var valuesOfAttribute in contents.GroupBy(difference => difference.Attribute ?? ""))
        {
            attributes.Add((valuesOfAttribute.Key, Difference.TextsOf(valuesOfAttribute)));
        }

        var hasMembers = contents.Exists(difference => difference.Attribute == DirectoryLayout.MemberDnAttribute);
        if (!hasMembers && layout.NeedsPlaceholder(wanted.Key.Kind))
        {
            attributes.Add((DirectoryLayout.MemberDnAttribute, [DirectoryLayout.PlaceholderMember]));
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
}
