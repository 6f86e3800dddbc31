namespace PtsLdap.Sync.Ldap.Referrals;

/// <summary>What is at one DN.</summary>
/// <param name="Entry">Null if there is none that the account may read, or if a referral was passed over.</param>
/// <param name="Session">The session on the server that gave this answer.</param>
/// <param name="PassedOverReferral">Where that server says that the entry is, if it does not hold it.</param>
internal sealed record LookUpResult(LdapEntry? Entry, LdapSession Session, Uri[]? PassedOverReferral = null);
