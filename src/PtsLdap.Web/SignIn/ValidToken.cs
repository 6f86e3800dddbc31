namespace PtsLdap.Web.SignIn;

/// <summary>What is known about a token that is accepted.</summary>
/// <param name="IsSession">Whether a sign-in made the token. Signing out revokes only such a token.</param>
internal readonly record struct ValidToken(Caller Caller, bool IsSession);
