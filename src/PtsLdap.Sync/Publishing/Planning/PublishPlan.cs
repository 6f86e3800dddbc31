namespace PtsLdap.Sync.Publishing;

/// <summary>What is to become of one entry that is not as wanted.</summary>
internal sealed class PlanStep(
    EntryKey slot,
    string name,
    PublishedEntry? found,
    PublishedEntry? wanted,
    List<Difference> differences
)
{
    public EntryKey Key => slot;

    public string Name => name;

    public PublishedEntry? Found => found;

    public PublishedEntry? Wanted => wanted;

    /// <summary>What will be mended now.</summary>
    public List<Difference> Due => differences;

    /// <summary>What waits for approval.</summary>
    public List<Difference> Held { get; } = [];

    /// <summary>Drift that is only reported.</summary>
    public List<Difference> ReportedOnly { get; } = [];

    public List<Trouble> Conflicts { get; } = [];

    /// <summary>Whether the wanted DN is another entry's.</summary>
    public bool IsBlocked { get; private set; }

    public IEnumerable<Difference> Drift =>
        Due.Concat(Held).Concat(ReportedOnly).Where(difference => difference.Cause == Cause.Drift);

    /// <summary>The wanted DN, if the entry is not there and will not be put there: nothing may refer to it.</summary>
    public Dn? AwaitedDn => wanted is not null && found?.Dn != wanted.Dn && !TakesDn ? wanted.Dn : null;

    public bool TakesDn => Will(Correction.Create) || Will(Correction.Move);

    public bool FreesDn => Will(Correction.Delete) || Will(Correction.Move);

    public bool Will(Correction remedy) => differences is [var first, ..] && first.Correction == remedy;

    public void Block(string why)
    {
        differences.RemoveAt(0);
        Conflicts.Add(new Trouble(TroubleKind.Conflict, name, wanted?.Dn.Text, why));
        IsBlocked = true;
    }

    public void Put(List<Difference> into, Predicate<Difference> which)
    {
        into.AddRange(differences.FindAll(which));
        differences.RemoveAll(which);
    }
}

/// <param name="HoldReason">Why removals are held; null if none is.</param>
/// <param name="AwaitedDns">DNs that hold no entry of ours, or another than the wanted one.</param>
internal sealed record PublishPlan(
    IReadOnlyList<PlanStep> Steps,
    string? HoldReason,
    IReadOnlySet<LdapValue> AwaitedDns
);

/// <summary>What a plan must respect besides what it finds.</summary>
/// <param name="Total">What the directory holds, for the shares of the safeguards.</param>
/// <param name="HoldReason">The reason of a hold that is in force.</param>
/// <param name="AwaitedDns">Wanted DNs of slots outside the plan, at which something else or nothing stands.</param>
internal sealed record PlanConstraints(
    SafeguardSettings Safeguards,
    GroupTotals Total,
    string? HoldReason,
    IReadOnlySet<string> Approved,
    IReadOnlySet<LdapValue> AwaitedDns
);
