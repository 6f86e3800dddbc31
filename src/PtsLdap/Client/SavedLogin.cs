namespace PtsLdap.Client;

/// <summary>What <c>ptsldap login</c> saves for later commands.</summary>
/// <param name="IsSession">Whether signing in made the token, so that signing out should end it.</param>
internal sealed record SavedLogin(Uri Server, string Token, bool IsSession);
