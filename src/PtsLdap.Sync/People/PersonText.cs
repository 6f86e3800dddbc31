namespace PtsLdap.Sync.People;

/// <summary>The ways in which one real name or mail address is written.</summary>
public static class PersonText
{
    private const char CurlyApostrophe = '’';

    /// <summary>
    /// The same for texts that differ only in case, in spaces, in the kind of apostrophe, in how accents are encoded,
    /// or as "Roe, Ana" differs from "Ana Roe".
    /// </summary>
    public static string KeyOf(string text) => GivenNameFirst(Plain(text)).ToLowerInvariant();

    /// <summary>What a directory may have stored for a real name.</summary>
    internal static IEnumerable<string> SpellingsOf(string name)
    {
        var natural = GivenNameFirst(Plain(name));
        var lastSpace = natural.LastIndexOf(' ');
        var surnameFirst = lastSpace < 0 ? natural : $"{natural[(lastSpace + 1)..]}, {natural[..lastSpace]}";
        return new[] { Plain(name), natural, surnameFirst }.SelectMany(WithEitherApostrophe).Distinct();
    }

    internal static IEnumerable<string> WithEitherApostrophe(string text) =>
        new[] { text.Replace(CurlyApostrophe, '\''), text.Replace('\'', CurlyApostrophe) }.Distinct();

    private static string Plain(string text) =>
        (Descriptions.Clean(text) ?? "").Normalize().Replace(CurlyApostrophe, '\'');

    private static string GivenNameFirst(string name) =>
        name.Split(',', StringSplitOptions.TrimEntries) is [var surname, var given] ? $"{given} {surname}" : name;
}
