namespace PtsLdap.Sync.Following.Planning;

/// <summary>Tells which entries the setting Directory.Follow.Trusted stands for.</summary>
/// <remarks>
/// Whoever edits the directory can give a name to another entry. So each name in the setting is pinned to the first
/// linked entry that has it, and the pin is stored in that entry's link. The setting may also give a UUID.
/// </remarks>
internal sealed class TrustedEntries
{
    private readonly HashSet<string> _values;
    private readonly HashSet<string> _pinnedNames;

    /// <param name="entries">They must include every entry that has a pin.</param>
    public TrustedEntries(IEnumerable<Entry> entries, FollowSettings settings)
    {
        _values = [.. settings.Trusted.Select(EntryName.Lower)];
        _pinnedNames = _values.Count == 0 ? [] : [.. entries.SelectMany(entry => PinsOf(entry.LinkOrMatch))];
    }

    /// <summary>
    /// Whether the directory may decide an entry, though it is an administrator or has a dotted name.
    /// </summary>
    public bool Includes(DirectoryLink link) => _values.Contains(link.Uuid) || PinsOf(link).Any(_values.Contains);

    /// <summary>Whether a name is in the setting, and is pinned to no entry yet.</summary>
    public bool IsUnpinned(EntryName name) =>
        _values.Contains(name.ToString()) && !_pinnedNames.Contains(name.ToString());

    /// <summary>Whether the setting allows this very entry to have this very name.</summary>
    public bool AllowsName(DirectoryLink link, EntryName name)
    {
        var isPinnedHere = _values.Contains(name.ToString()) && PinsOf(link).Contains(name.ToString());
        return _values.Contains(link.Uuid) || isPinnedHere || IsUnpinned(name);
    }

    /// <summary>
    /// Gives a link the pin of its entry's name, and drops the pins of names that have left the setting.
    /// </summary>
    public DirectoryLink WithPins(DirectoryLink link, EntryName name)
    {
        var pins = PinsOf(link).Where(_values.Contains).ToList();
        if (IsUnpinned(name))
        {
            pins.Add(name.ToString());
        }

        var trustedAs = pins.Count == 0 ? null : string.Join('\n', pins);
        return trustedAs == link.TrustedAs ? link : link with { TrustedAs = trustedAs };
    }

    private static string[] PinsOf(DirectoryLink? link) => link?.TrustedAs?.Split('\n') ?? [];
}
