namespace PtsLdap.Web.Api;

/// <summary>Finds the user or group that a caller means by a text.</summary>
internal static class EntryLookup
{
    private const char ReplacementCharacter = '\uFFFD';

    public static LocalRealms NoLocalRealm { get; } = new(cellName: null, realms: [], excluded: []);

    /// <summary>
    /// Prefers the entry that has exactly this name. A group's name may end in the cell's own realm, and must not be
    /// taken for the group whose name lacks that ending.
    /// </summary>
    public static EntryId? FindId(CallContext call, LocalRealms realms, string text) =>
        FindExactId(call, text) ?? FindIdAsOnRx(call, realms, text);

    /// <summary>Drops no realm from the name.</summary>
    public static EntryId? FindExactId(CallContext call, string text) => FindIdAsOnRx(call, NoLocalRealm, text);

    /// <summary>Drops a local realm from the name. It tries the rest as it is written, and then in lower case.</summary>
    public static EntryId? FindIdAsOnRx(CallContext call, LocalRealms realms, string text)
    {
        if (EntryName.TryParse(text) is not { } name)
        {
            return null;
        }

        return call.View.IdOf(name, realms) ?? call.View.IdOf(name.ToLower(), realms);
    }

    /// <summary>A number is taken for an id only if no entry has it as its name. That id may be nobody's.</summary>
    public static Answer<EntryId> FindByNameOrId(CallContext call, LocalRealms realms, string text)
    {
        if ((FindId(call, realms, text)?.Value ?? ParseNameOrId(text).Id) is not { } id)
        {
            return new Refusal(RefusalCode.NoEntry, $"No user or group is named {text}.");
        }

        return new EntryId(id);
    }

    /// <summary>
    /// Makes a filter for the journal, or null for an empty text. A name matches its present entry under all of that
    /// entry's names, and also every entry that has ever had the name.
    /// </summary>
    public static NamedId? JournalFilterFor(CallContext call, LocalRealms realms, string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        if (FindId(call, realms, text) is { } id)
        {
            return call.NamedIdOf(id);
        }

        return ParseNameOrId(text);
    }

    /// <summary>Reads a text as a name, and also as an id if it is a number. No entry needs to have either.</summary>
    public static NamedId ParseNameOrId(string text)
    {
        int? id = int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;
        var withoutNul = text.Trim().Replace('\0', ReplacementCharacter);
        return new NamedId(id, EntryName.Lower(withoutNul));
    }
}
