namespace PtsLdap.Sync.Publishing;

/// <summary>What would mend a difference.</summary>
internal enum Correction
{
    Create,
    Delete,
    Move,
    SetField,
    AddMember,
    RemoveMember,
}

/// <summary>Why the directory differs from what is wanted.</summary>
internal enum Cause
{
    /// <summary>The cell changed, a person moved, or an earlier run did not finish.</summary>
    Requested,

    /// <summary>The privacy flags forbid what is there.</summary>
    Privacy,

    /// <summary>Someone edited the directory.</summary>
    Drift,

    /// <summary>A person's entry is gone, the settings have changed, or this store has never published here.</summary>
    Unexplained,
}

/// <param name="Dn">The entry as it stands, or as it would be made.</param>
/// <param name="Values">The member, the field's new values, or the DN to move to.</param>
/// <param name="Removed">What counts towards a hold.</param>
internal sealed record Difference(
    Correction Correction,
    Cause Cause,
    Dn Dn,
    string? Attribute = null,
    IReadOnlyList<LdapValue>? Values = null,
    GroupTotals Removed = default
)
{
    /// <summary>Whether this takes away something that nobody asked to be taken away.</summary>
    public bool NeedsSafeguard =>
        Correction is Correction.Delete or Correction.RemoveMember && Cause is Cause.Drift or Cause.Unexplained;

    /// <summary>The line of a diff.</summary>
    public override string ToString() =>
        Correction switch
        {
            Correction.Create => $"+ {Dn}",
            Correction.Delete => $"- {Dn}",
            Correction.Move => $"> {Dn} becomes {Values?[0]}",
            Correction.SetField => $"~ {Dn}  {Attribute}: {(Values is [var value, ..] ? value : "(none)")}",
            _ => $"{(Correction == Correction.AddMember ? '+' : '-')} {Dn}  {Attribute}: {Values?[0]}",
        };
}
