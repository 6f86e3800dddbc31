namespace PtsLdap;

/// <summary>Turns the words of a command line into ids.</summary>
internal static class Lookup
{
    /// <summary>The name as pts sends it.</summary>
    /// <exception cref="RefusedException">It is too long.</exception>
    public static string Checked(string name) =>
        EntryName.TryParse(name) is null
            ? throw new RefusedException(RefusalCode.NameTooLong, "")
            : EntryName.Lower(name);

    /// <summary>As in OpenAFS, the name anonymous counts as unknown.</summary>
    /// <exception cref="RefusedException">A name is too long, or nobody's.</exception>
    public static List<EntryId> Ids(this PtsSession pts, params string[] names) =>
        [
            .. Find(pts, names)
                .Zip(names, (id, name) =>
                    id ?? throw new RefusedException(RefusalCode.NoEntry, $"No user or group is named {name}.")
                ),
        ];

    /// <summary>
    /// The entries that -nameorid gives: those given by name, then those given by id. A number is a name if an entry has that name.
    /// Unknown names are complained of and left out. Null if the lookup itself was refused.
    /// </summary>
    public static List<(EntryId Id, string Name)>? Entries(this PtsSession pts, Arguments arguments)
    {
        var (words, ids) = (arguments.All("-nameorid"), new List<EntryId?>());
        if (!pts.Try(() => ids = Find(pts, words), () => "so couldn't look up names"))
        {
            return null;
        }

        var (entries, numbers) = (new List<(EntryId, string)>(), new List<int>());
        foreach (var (word, id) in words.Zip(ids))
        {
            if (id is { } known)
            {
                entries.Add((known, EntryName.Lower(word)));
            }
            else if (Grammar.Number(word) is { } number)
            {
                numbers.Add(number);
            }
            else
            {
                pts.Complain(RefusalCode.NoEntry, $"so couldn't look up id for {EntryName.Lower(word)}");
            }
        }

        var named = numbers
            .Chunk(100)
            .SelectMany(some =>
                pts.Api.Get(
                    $"names?{ApiClient.Query(some.Select(number => ("id", (string?)new EntryId(number).ToString())))}",
                    ApiJson.Default.PageParty
                ).Items
            )
            .Where(entry => entry.Id != EntryId.Anonymous.Value)
            .Select(entry => (new EntryId(entry.Id ?? 0), entry.NameOrId()));
        return pts.Try(() => entries.AddRange(named), () => "translating ids") ? entries : null;
    }

    public static string NameOrId(this Party entry) => entry.Name ?? new EntryId(entry.Id ?? 0).ToString();

    private static List<EntryId?> Find(PtsSession pts, IEnumerable<string> names) =>
        [
            .. pts
                .Api.IdsOf(names.Select(Checked).ToList())
                .Select(id =>
                    id is { } value && value != EntryId.Anonymous.Value ? new EntryId(value) : (EntryId?)null
                ),
        ];
}
