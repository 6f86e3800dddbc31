namespace PtsLdap.Pts;

/// <summary>An option of a pts subcommand, such as <c>-name</c>.</summary>
/// <param name="ValueName">What the help calls its values.</param>
/// <param name="NeedsFullName">
/// Whether it can be neither abbreviated nor left out before its value. A switch that OpenAFS's pts lacks sets this
/// where it would otherwise change the meaning of an existing script.
/// </param>
internal sealed record Switch(
    string Name,
    Arity Arity,
    string ValueName,
    string Help,
    bool Required = false,
    bool NeedsFullName = false
)
{
    public bool TakesValues => Arity != Arity.None;
}
