using PtsLdap.Storage.Guarding;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// Gives each entry its cn. That is its published name or its AFS name, unless another group has had that, or a directory
/// could not tell it from another entry's.
/// A directory compares names in their folded form: see <see cref="Dn.Fold"/>.
/// </summary>
/// <param name="takenNames">The names that the directory takes for another entry's, although folding does not.</param>
internal sealed class CommonNames(Cell cell, IReadOnlyDictionary<EntryId, string> takenNames, NameClaims claims)
{
    /// <summary>No AFS name has two colons, so a name that ends in these and an id is nobody else's.</summary>
    public const string IdSeparator = "::";

    // This is Active Directory's limit for a cn.
    private const int MaxLength = 64;

    // This holds only the entries whose name is changed by folding. Few cells have any, so it is built on first use.
    private ILookup<string, EntryId>? _idsByFoldedName;

    public string Of(Entry entry)
    {
        var name = PublishedNames.WantedBy(entry);
        if (MayHaveItsName(entry) && takenNames.GetValueOrDefault(entry.Id) != name)
        {
            return name;
        }

        var suffix = $"{IdSeparator}{Math.Abs(entry.Id.Value)}";
        var keptLength = Math.Min(name.Length, MaxLength - suffix.Length);
        if (char.IsHighSurrogate(name[keptLength - 1]))
        {
            keptLength--;
        }

        return name[..keptLength] + suffix;
    }

    public string OfPosixGroup(Entry group)
    {
        var name = PublishedNames.WantedBy(group);
        return UnixNames.Of(name, group.Id, isAnothers: claims.IsAnothers(name, group.Id));
    }

    public bool MayHaveItsName(Entry entry)
    {
        var name = PublishedNames.WantedBy(entry);
        if (entry.Id.IsGroup && claims.IsAnothers(name, entry.Id))
        {
            return false;
        }

        return entry.PublishedName is not null || claims.Has(entry.Id, name) || !Collides(entry);
    }

    /// <summary>
    /// Whether the entry cannot have its name as its cn, because the name differs from another only in case, spacing
    /// or Unicode form. An entry whose name is not changed by folding always keeps it.
    /// </summary>
    public bool Collides(Entry entry)
    {
        if (FoldedNameIfDifferent(entry) is not { } folded)
        {
            return false;
        }

        _idsByFoldedName ??= IndexFoldedNames();
        if (folded.Length == 0)
        {
            return true;
        }

        // Users and groups are in separate containers, so a user never collides with a group.
        var entryWithFoldedName = EntryName.TryParse(folded) is { } name ? cell.Find(name) : null;
        if (entryWithFoldedName?.Id.IsGroup == entry.Id.IsGroup)
        {
            return true;
        }

        return _idsByFoldedName[folded].Any(id => id != entry.Id && id.IsGroup == entry.Id.IsGroup);
    }

    private static string? FoldedNameIfDifferent(Entry entry)
    {
        var isVisibleAscii = !entry.Name.Bytes.ContainsAnyExceptInRange((byte)'!', (byte)'~');
        if (isVisibleAscii && entry.Name == entry.Name.ToLower())
        {
            return null;
        }

        var name = entry.Name.ToString();
        var folded = Dn.Fold(name);
        return folded == name ? null : folded;
    }

    private ILookup<string, EntryId> IndexFoldedNames() =>
        cell
            .Entries.Select(entry => (Folded: FoldedNameIfDifferent(entry), entry.Id))
            .Where(entry => entry.Folded is not null)
            .ToLookup(entry => entry.Folded!, entry => entry.Id);
}
