namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>A session on the server that <see cref="SessionFactory"/> has chosen.</summary>
/// <param name="IsGood">False if the server is used only because no good one answered.</param>
internal sealed record ChosenServer(LdapSession Session, bool IsGood);
