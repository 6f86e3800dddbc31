namespace PtsLdap.Protection.Rules;

/// <summary>Chooses the entries that meet every condition given. Texts are compared without regard to case.</summary>
/// <param name="Name">The whole name.</param>
/// <param name="Prefix">What the name begins with.</param>
/// <param name="Part">What the name contains.</param>
public sealed record EntryFilter(string? Name = null, string? Prefix = null, string? Part = null)
{
    /// <summary>Entries that count as containing <see cref="Part"/>, such as those whose real name does.</summary>
    public IReadOnlySet<EntryId> AlsoContainPart { get; init; } = new HashSet<EntryId>();

    public bool Matches(Entry entry)
    {
        const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
        var name = entry.Name.ToString();
        var hasName = Name is null || name.Equals(Name, AnyCase);
        var hasPrefix = Prefix is null || name.StartsWith(Prefix, AnyCase);
        var hasPart = Part is null || name.Contains(Part, AnyCase) || AlsoContainPart.Contains(entry.Id);
        return hasName && hasPrefix && hasPart;
    }
}
