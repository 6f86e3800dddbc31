namespace PtsLdap.Protection.Rules;

/// <summary>Which actions a caller may take on a group, so that a page can offer only those.</summary>
/// <remarks>It grants nothing: each command checks the caller's rights for itself.</remarks>
/// <param name="Control">Whether the caller may rename the group or give it another owner.</param>
public sealed record Powers(bool Add, bool Remove, bool SetFlags, bool Control, bool Delete)
{
    public bool Describe { get; init; }
}
