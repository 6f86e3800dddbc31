using PtsLdap.Storage.Guarding;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// Which group each name in the directory belongs to. Applications trust a DN, so a name that one group has had goes to
/// no other until an administrator releases it. Immutable.
/// </summary>
internal sealed record NameClaims
{
    public static NameClaims None { get; } = new();

    public bool IsEmpty => ByGroup.IsEmpty;

    private ImmutableDictionary<EntryId, ImmutableList<string>> ByGroup { get; init; } =
        ImmutableDictionary<EntryId, ImmutableList<string>>.Empty;

    // Several groups have one key only if they were published before names were kept.
    private ImmutableDictionary<string, ImmutableArray<EntryId>> ByKey { get; init; } =
        ImmutableDictionary<string, ImmutableArray<EntryId>>.Empty;

    private ImmutableHashSet<EntryId> Unsaved { get; init; } = [];

    /// <param name="stored">The values of <see cref="PublishedNames.Topic"/>.</param>
    public static NameClaims Load(Dictionary<int, string> stored)
    {
        var byGroup = stored.ToImmutableDictionary(row => new EntryId(row.Key), row => PublishedNames.Parse(row.Value));
        var byKey = byGroup
            .SelectMany(group => group.Value, (group, name) => (Key: KeyOf(name), Group: group.Key))
            .GroupBy(one => one.Key, one => one.Group);
        return new NameClaims
        {
            ByGroup = byGroup,
            ByKey = byKey.ToImmutableDictionary(groups => groups.Key, groups => groups.ToImmutableArray()),
        };
    }

    public static bool AreAlike(string name, string other) => KeyOf(name) == KeyOf(other);

    public bool Has(EntryId group, string name) => NamesOf(group).Contains(name);

    /// <summary>The groups that have had the name, or one that some directory takes for the same.</summary>
    public ImmutableArray<EntryId> HoldersOf(string name) => ByKey.GetValueOrDefault(KeyOf(name), []);

    public bool IsAnothers(string name, EntryId group) =>
        !Has(group, name) && HoldersOf(name).Any(holder => holder != group);

    /// <summary>Whether a name has been released since some earlier claims.</summary>
    public bool LacksAnyOf(NameClaims earlier) =>
        earlier.ByGroup.Any(group => !group.Value.TrueForAll(name => Has(group.Key, name)));

    public NameClaims With(EntryId group, string name) =>
        Has(group, name)
            ? this
            : new NameClaims
            {
                ByGroup = ByGroup.SetItem(group, NamesOf(group).Add(name)),
                ByKey = ByKey.SetItem(KeyOf(name), HoldersOf(name).Add(group)),
                Unsaved = Unsaved.Add(group),
            };

    public NameClaims Without(EntryId group, string name) =>
        new()
        {
            ByGroup = ByGroup.SetItem(group, NamesOf(group).RemoveAll(own => AreAlike(own, name))),
            ByKey = ByKey.SetItem(KeyOf(name), HoldersOf(name).RemoveAll(holder => holder == group)),
            Unsaved = Unsaved.Add(group),
        };

    public async Task<NameClaims> SaveAsync(KeyValueStore values, bool needsLease = true)
    {
        await values.WriteAsync(
            Unsaved.Select(group =>
                (PublishedNames.Topic, group.Value, (string?)PublishedNames.ToJson(NamesOf(group)))
            ),
            needsLease
        );
        return this with { Unsaved = [] };
    }

    /// <summary>Windows also ignores accents.</summary>
    private static string KeyOf(string name)
    {
        if (Ascii.IsValid(name))
        {
            return Dn.Fold(name);
        }

        var decomposed = name.Replace('\uFFFE', '\uFFFD').Normalize(NormalizationForm.FormKD);
        return Dn.Fold(
            string.Concat(
                decomposed.Where(character => char.GetUnicodeCategory(character) != UnicodeCategory.NonSpacingMark)
            )
        );
    }

    private ImmutableList<string> NamesOf(EntryId group) => ByGroup.GetValueOrDefault(group, []);
}
