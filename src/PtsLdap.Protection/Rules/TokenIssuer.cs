namespace PtsLdap.Protection.Rules;

/// <summary>An administrator who has issued a token. The property names are stored.</summary>
/// <param name="Serial">The administrator's <see cref="Entry.Serial"/>, which no later entry can have.</param>
/// <param name="Name">The name at that time, for when the entry has been deleted.</param>
public sealed record TokenIssuer(int Serial, string Name);
