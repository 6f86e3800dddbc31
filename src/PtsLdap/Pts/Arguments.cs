namespace PtsLdap.Pts;

/// <summary>The values that a command line gave to each switch.</summary>
internal sealed class Arguments(Dictionary<string, List<string>> values)
{
    public bool WantsJson => Has("-json");

    /// <summary>Whether to go on with the remaining names after a refusal.</summary>
    public bool IsForced => Has("-force");

    /// <summary>What OpenAFS's pts appends to the message of a refusal that -force passes over.</summary>
    public string IgnoredMark => IsForced ? "(ignored)" : "";

    public bool Has(string name) => values.ContainsKey(name);

    public IReadOnlyList<string> All(string name) => values.GetValueOrDefault(name) ?? [];

    /// <summary>The value of a switch that takes one, or null if the switch was not given.</summary>
    public string? Optional(string name) => All(name) is [var value] ? value : null;

    /// <summary>The value of a required switch. The parser has checked that there is one.</summary>
    public string Required(string name) => All(name)[0];
}
