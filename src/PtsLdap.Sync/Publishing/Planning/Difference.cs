using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>One way in which a found entry differs from the wanted one.</summary>
/// <param name="Dn">The DN at which the entry was found, or at which it would be made.</param>
/// <param name="Values">The member, the field's new values, or the DN to move to.</param>
/// <param name="Removed">How many groups and members the correction removes, as the safeguards count them.</param>
internal sealed record Difference(
    Correction Correction,
    Cause Cause,
    Dn Dn,
    string? Attribute = null,
    IReadOnlyList<LdapValue>? Values = null,
    GroupTotals Removed = default
)
{
    /// <summary>Whether the correction removes something that nobody asked to remove.</summary>
    public bool NeedsSafeguard
    {
        get
        {
            var isRemoval = Correction is Correction.Delete or Correction.RemoveMember;
            var isUnrequested = Cause is Cause.Drift or Cause.Unexplained;
            return isRemoval && isUnrequested;
        }
    }

    private string ValuesOrNone => Values is null or [] ? "(none)" : string.Join(" | ", Values);

    public static string[] TextsOf(IEnumerable<Difference> differences) =>
        [.. differences.SelectMany(difference => difference.Values ?? []).Select(value => value.Text)];

    public SyncChange AsChange() =>
        new(
            ToString(),
            Dn.Text,
            Cause switch
            {
                Cause.Requested => "the cell has changed, or a person has moved",
                Cause.Privacy => "the privacy flags or a suspension demand it",
                Cause.Drift => "someone has edited the directory",
                _ => "the directory differs from the cell",
            }
        );

    public HeldRemoval AsHeld() =>
        new(Correction == Correction.Delete ? RemovalKind.Deletion : RemovalKind.Member, ToString());

    /// <summary>The correction as a line of a diff. An approval names the held removals by these lines.</summary>
    public override string ToString() =>
        Correction switch
        {
            Correction.Create => $"+ {Dn}",
            Correction.Delete => $"- {Dn}",
            Correction.Move => $"> {Dn} becomes {Values?[0]}",
            Correction.SetField => $"~ {Dn}  {Attribute}: {ValuesOrNone}",
            Correction.AddMember => $"+ {Dn}  {Attribute}: {Values?[0]}",
            _ => $"- {Dn}  {Attribute}: {Values?[0]}",
        };
}
