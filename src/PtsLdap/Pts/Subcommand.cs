namespace PtsLdap.Pts;

/// <summary>A subcommand of pts, such as <c>adduser</c>.</summary>
/// <param name="Run">Carries it out, and returns whether it succeeded.</param>
internal sealed record Subcommand(
    string Name,
    string[] Aliases,
    string Summary,
    Switch[] Switches,
    Func<PtsSession, Arguments, bool> Run
);
