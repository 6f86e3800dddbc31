namespace PtsLdap.Sync.Publishing;

/// <summary>Gives each entry its cn. That is its name, unless a directory could not tell the name from another's.</summary>
internal sealed class CommonNames(Cell cell)
{
    // Active Directory's limit.
    private const int MaxLength = 64;

    private ILookup<string, EntryId>? _unusual;

    public string Of(Entry entry)
    {
        var name = entry.Name.ToString();
        if (!Collides(entry))
        {
            return name;
        }

        // No AFS name has two colons, so this is nobody's name.
        var suffix = $"::{Math.Abs(entry.Id.Value)}";
        var kept = Math.Min(name.Length, MaxLength - suffix.Length);
        return name[..(char.IsHighSurrogate(name[kept - 1]) ? kept - 1 : kept)] + suffix;
    }

    /// <summary>Whether the entry must yield its name: it differs from another only in case, spacing or Unicode form.</summary>
    public bool Collides(Entry entry)
    {
        if (FoldedIfUnusual(entry) is not { } folded)
        {
            return false;
        }

        _unusual ??= cell
            .Entries.Select(other => (Folded: FoldedIfUnusual(other), other.Id))
            .Where(other => other.Folded is not null)
            .ToLookup(other => other.Folded!, other => other.Id);
        var usual = EntryName.TryParse(folded) is { } name ? cell.Find(name)?.Id : null;
        return folded.Length == 0
            || usual?.IsGroup == entry.Id.IsGroup
            || _unusual[folded].Any(id => id != entry.Id && id.IsGroup == entry.Id.IsGroup);
    }

    private static string? FoldedIfUnusual(Entry entry) =>
        (entry.Name.Bytes.ContainsAnyExceptInRange((byte)'!', (byte)'~') || entry.Name != entry.Name.ToLower())
        && entry.Name.ToString() is var name
        && Dn.Fold(name) is var folded
        && folded != name
            ? folded
            : null;
}
