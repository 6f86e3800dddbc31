using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Adopting;

/// <summary>
/// Takes over entries that are in the way of published groups. It only writes the AFS id into each, so the entry keeps
/// its DN, its UUID and its SID. The next run then corrects it like any other.
/// </summary>
internal sealed class EntryAdopter(SyncStore store, RunPlanners planners)
{
    public async Task<Answer<IReadOnlyList<AdoptionPreview>>> AdoptAsync(AdoptionRequest request, Origin origin)
    {
        var state = PublisherState.Load(store.View());
        var planned = planners.FullRuns.Plan(
            planners.Session,
            state,
            store.Current,
            ImmutableHashSet<string>.Empty,
            new RunRecord(full: true)
        );
        var names = request.Groups.OfType<string>().Select(EntryName.Lower).ToHashSet();
        var steps = planned
            .Plan.Steps.Where(step =>
                IsBlockedByOthers(step, planned) && (names.Count == 0 || names.Contains(step.Name))
            )
            .ToList();
        if (names.Except(steps.Select(step => step.Name)).FirstOrDefault() is { } unblocked)
        {
            return new Refusal(RefusalCode.NoEntry, $"No entry is in the way of a published group named {unblocked}.");
        }

        var previews = new List<AdoptionPreview>();
        foreach (var step in steps)
        {
            var wanted = planned.Comparer.Now.EntryOf(step.Key)
                ?? throw new InvalidOperationException("A blocked entry is wanted.");
            var preview = PreviewOf(step, wanted, planned.Comparer);
            previews.Add(
                request.Apply && preview.Obstacle is null ? await MarkAsync(wanted, preview, origin) : preview
            );
        }

        return previews;
    }

    private static bool IsBlockedByOthers(PlanStep step, PlannedRun planned) =>
        step is { IsBlocked: true, Key.Id.IsGroup: true, Wanted: { } wanted }
        && planned.Found.UnmanagedDns.Contains(wanted.Dn);

    private static LdapValue ParseDn(string text) => Dn.TryParse(text) ?? new LdapValue(text);

    private static string LineOf(Difference difference, LdapEntry entry) =>
        difference is { Correction: Correction.SetField, Attribute: { } field } && entry[field].Length > 0
            ? $"{difference} (was {string.Join(", ", entry[field])})"
            : difference.ToString();

    private AdoptionPreview PreviewOf(PlanStep step, PublishedEntry wanted, EntryComparer comparer)
    {
        var layout = planners.Layout;
        var preview = new AdoptionPreview(step.Name, wanted.Dn.Text, Lines: [], Obstacle: null);
        if (step.Found is not null)
        {
            return preview with
            {
                Obstacle = $"The group is published at {step.Found.Dn} already. Delete one of the two.",
            };
        }

        if (planners.Session.Read(wanted.Dn, layout.Attributes) is not { } entry || !layout.Fits(entry, step.Key.Kind))
        {
            return preview with { Obstacle = $"It is no {layout.ObjectClassOf(step.Key.Kind)}. Rename or delete it." };
        }

        // Publishing would leave such members as they are, and they would keep the group's rights for ever.
        string[] otherMemberAttributes =
            step.Key.Kind == PublishedKind.Group ? ["uniqueMember", "memberUid"] : ["uniqueMember"];
        if (planners.Session.Read(wanted.Dn, otherMemberAttributes)?.Attributes.Keys.FirstOrDefault() is { } unkept)
        {
            return preview with
            {
                Obstacle = $"It also has members in {unkept}, which publishing would not update. Remove those first.",
            };
        }

        var differences = comparer.Compare(step.Key, layout.ReadAs(step.Key, entry, ParseDn), wanted);
        return preview with { Lines = [.. differences.Select(difference => LineOf(difference, entry))] };
    }

    /// <summary>
    /// The description carries the id. The journal is written first, so that no adoption goes unaudited.
    /// </summary>
    private async Task<AdoptionPreview> MarkAsync(PublishedEntry wanted, AdoptionPreview preview, Origin origin)
    {
        const int MaxAuditedLines = 100;
        var details = new
        {
            preview.Dn,
            Edits = preview.Lines.Count,
            Changes = preview.Lines.Take(MaxAuditedLines),
        };
        var note = new AuditEvent(
            JournalEvent.DirectoryEntryAdopted,
            new NamedId(wanted.Key.Id.Value, preview.Group),
            After: details
        );
        if (await store.Writer.NoteAsync([note], origin) is { } unaudited)
        {
            return preview with { Obstacle = unaudited.Reason };
        }

        var description = PublishedMarker.DescriptionOf(wanted.Key.Id, "just adopted");
        var mark = new Modification(Operation.Replace, PublishedMarker.DescriptionAttribute, [description]);
        return planners.Session.Write(new LdapModify(wanted.Dn, [mark])) is { } refusal
            ? preview with
            {
                Obstacle = $"The directory refused it: {refusal.Reason}. Let the account change this entry.",
            }
            : preview;
    }
}
