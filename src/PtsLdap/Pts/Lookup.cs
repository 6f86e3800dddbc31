using PtsLdap.Client;

namespace PtsLdap.Pts;

/// <summary>Turns the words of a command line into names and ids, as OpenAFS's pts does.</summary>
internal static class Lookup
{
    /// <summary>pts turns a name into lower case before it sends it.</summary>
    /// <exception cref="RefusedException">The name is too long.</exception>
    public static string NameToSend(string name)
    {
        if (EntryName.TryParse(name) is null)
        {
            throw new RefusedException(RefusalCode.NameTooLong, reason: "");
        }

        return EntryName.Lower(name);
    }

    /// <summary>pts shows a name as it was sent, or as it was typed if it is too long to send.</summary>
    public static string NameToShow(string name) => EntryName.TryParse(name) is null ? name : EntryName.Lower(name);

    /// <exception cref="RefusedException">The name is too long, or no entry has it.</exception>
    public static EntryId RequireId(this PtsSession pts, string name) => pts.RequireIds(name)[0];

    /// <exception cref="RefusedException">A name is too long, or no entry has it.</exception>
    public static EntryId[] RequireIds(this PtsSession pts, params string[] names)
    {
        var found = LookUpNames(pts, names);
        var ids = new EntryId[names.Length];
        for (var index = 0; index < names.Length; index++)
        {
            ids[index] = KnownId(found[index])
                ?? throw new RefusedException(RefusalCode.NoEntry, $"No user or group is named {names[index]}.");
        }

        return ids;
    }

    /// <summary>
    /// The entries that -nameorid gives: first those given by name, then those given by id. A number counts as a name
    /// if an entry has that name. Unknown names are reported and left out.
    /// </summary>
    /// <returns>Null if the lookup itself was refused, which has then been reported.</returns>
    public static List<NamedEntry>? FindEntries(this PtsSession pts, Arguments arguments)
    {
        var words = arguments.All("-nameorid");
        if (pts.TryGet(() => LookUpNames(pts, words), () => "so couldn't look up names") is not { } found)
        {
            return null;
        }

        var entries = new List<NamedEntry>();
        var numbers = new List<string>();
        for (var index = 0; index < words.Count; index++)
        {
            var word = words[index];
            if (KnownId(found[index]) is { } id)
            {
                entries.Add(new NamedEntry(id, EntryName.Lower(word)));
            }
            else if (Grammar.TryParseNumber(word) is { } number)
            {
                numbers.Add(new EntryId(number).ToString());
            }
            else
            {
                pts.FailWithCode(RefusalCode.NoEntry, $"so couldn't look up id for {EntryName.Lower(word)}");
            }
        }

        var translated = pts.Try(() => AddEntriesById(pts, numbers, entries), () => "translating ids");
        return translated ? entries : null;
    }

    private static List<NamedId> LookUpNames(PtsSession pts, IEnumerable<string> names) =>
        pts.Api.FindByName(names.Select(NameToSend).ToList());

    /// <summary>As in OpenAFS, the name anonymous counts as unknown.</summary>
    private static EntryId? KnownId(NamedId entry)
    {
        if (entry.Id is not { } id || id == EntryId.Anonymous.Value)
        {
            return null;
        }

        return new EntryId(id);
    }

    private static void AddEntriesById(PtsSession pts, List<string> ids, List<NamedEntry> entries)
    {
        foreach (var entry in pts.Api.FindById(ids))
        {
            if (KnownId(entry) is { } id)
            {
                entries.Add(new NamedEntry(id, entry.NameOrId()));
            }
        }
    }
}
