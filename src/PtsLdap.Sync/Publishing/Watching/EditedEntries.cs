using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Watching;

/// <summary>Tells the edits of others from our own writes, among the entries that have changed.</summary>
/// <param name="published">What the directory should hold just now.</param>
internal sealed class EditedEntries(RunPlanners planners, KnownStamps stamps, WantedEntries published)
{
    /// <summary>Gives each entry that is not as it was published, with the DNs at which it was found.</summary>
    /// <remarks>Entries that this cell has not published are left to the full comparison, and so to its safeguards.</remarks>
    public Dictionary<EntryKey, List<Dn>> Among(IEnumerable<Dn> changed)
    {
        var edited = new Dictionary<EntryKey, List<Dn>>();
        foreach (var dn in changed.Where(dn => planners.Layout.IsInContainer(dn) && !stamps.IsUnchanged(dn, planners)))
        {
            var entry = planners.Session.Read(dn, planners.Layout.Attributes);
            var found = entry is null
                ? null
                : planners.Layout.Recognise(entry, text => Dn.TryParse(text) ?? new LdapValue(text));
            var key = found?.Key ?? KeyPublishedAt(dn);
            if (key is null || published.EntryOf(key.Value) is not { } wanted)
            {
                continue;
            }

            if (found is not null && found.Matches(wanted))
            {
                stamps.Note(found);
            }
            else
            {
                edited[wanted.Key] = [.. edited.GetValueOrDefault(wanted.Key) ?? [], dn];
            }
        }

        return edited;
    }

    /// <summary>A cn is a name, perhaps with a dot for its colon, or else it ends in an id.</summary>
    private EntryKey? KeyPublishedAt(Dn dn)
    {
        var name = dn.RdnValue;
        var dot = name.IndexOf('.');
        var withColon = dot < 0 ? name : $"{name[..dot]}:{name[(dot + 1)..]}";
        _ = int.TryParse(name[(name.LastIndexOfAny([':', '~']) + 1)..], CultureInfo.InvariantCulture, out var number);
        var user = EntryName.TryParse(name) is { } userName ? published.Cell.Find(userName) : null;
        EntryId[] candidates =
        [
            .. published.Claims.HoldersOf(name),
            .. published.Claims.HoldersOf(withColon),
            new(number),
            new(-number),
            user?.Id ?? EntryId.None,
        ];
        return candidates
            .SelectMany(published.KeysOf)
            .Where(key => published.DnOf(key) == dn)
            .Cast<EntryKey?>()
            .FirstOrDefault();
    }
}
