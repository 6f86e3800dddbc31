namespace PtsLdap.Sync.Operations;

/// <summary>What happens to one group when it starts to follow the directory.</summary>
/// <param name="Name">Its name before.</param>
/// <param name="Joining">The names of its new members.</param>
/// <param name="Leaving">The names of the members that it loses.</param>
/// <param name="Notes">Everything else that changes or is in the way, in sentences.</param>
public sealed record GroupLinkPreview(
    int Id,
    string Name,
    string NewName,
    string Dn,
    IReadOnlyList<string> Joining,
    IReadOnlyList<string> Leaving,
    IReadOnlyList<string> Notes
)
{
    /// <summary>Null unless the group follows a filter. The DN is then the base of the followed people.</summary>
    public string? Filter { get; init; }
}
