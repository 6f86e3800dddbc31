namespace PtsLdap.Sync.Publishing;

/// <summary>What is to become of one entry that is not as wanted.</summary>
internal sealed class Step(Slot slot, string name, Listing? found, Listing? wanted, List<Difference> differences)
{
    public Slot Slot => slot;

    public string Name => name;

    public Listing? Found => found;

    public Listing? Wanted => wanted;

    /// <summary>What will be mended now.</summary>
    public List<Difference> Due => differences;

    /// <summary>What waits for approval.</summary>
    public List<Difference> Held { get; } = [];

    /// <summary>Drift that is only reported.</summary>
    public List<Difference> Left { get; } = [];

    public List<Trouble> Conflicts { get; } = [];

    /// <summary>Whether the wanted DN is another entry's.</summary>
    public bool IsBlocked { get; private set; }

    public IEnumerable<Difference> Drift =>
        Due.Concat(Held).Concat(Left).Where(difference => difference.Cause == Cause.Drift);

    /// <summary>The wanted DN, if the entry is not there and will not be put there: nothing may refer to it.</summary>
    public Dn? Vacancy => wanted is not null && found?.Dn != wanted.Dn && !Takes ? wanted.Dn : null;

    public bool Takes => Will(Remedy.Create) || Will(Remedy.Move);

    public bool Vacates => Will(Remedy.Delete) || Will(Remedy.Move);

    public bool Will(Remedy remedy) => differences is [var first, ..] && first.Remedy == remedy;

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
/// <param name="Absent">DNs that hold no entry of ours, or another than the wanted one.</param>
internal sealed record Plan(IReadOnlyList<Step> Steps, string? HoldReason, IReadOnlySet<LdapValue> Absent);

/// <summary>What a plan must respect besides what it finds.</summary>
/// <param name="Total">What the directory holds, for the shares of the safeguards.</param>
/// <param name="HoldReason">The reason of a hold that is in force.</param>
/// <param name="Taken">Wanted DNs of slots outside the plan, at which something else or nothing stands.</param>
internal sealed record Limits(
    SafeguardSettings Safeguards,
    GroupTotals Total,
    string? HoldReason,
    IReadOnlySet<string> Approved,
    IReadOnlySet<LdapValue> Taken
);
