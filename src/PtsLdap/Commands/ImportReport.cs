namespace PtsLdap.Commands;

/// <summary>What an import did, or in a dry run would do. The names are those that --json prints.</summary>
/// <param name="Oddities">What the file holds that the rules would not allow, and what was done about each.</param>
internal sealed record ImportReport(string Format, string Contents, bool Imported, IReadOnlyList<string> Oddities)
{
    /// <summary>Where the store is.</summary>
    public string Store { get; init; } = "";
}
