using System.DirectoryServices.Protocols;

namespace PtsLdap.Sync.Ldap;

/// <summary>A directory server's refusal of one write. Other writes may still succeed.</summary>
/// <param name="Reason">The result code, and the server's own message.</param>
internal sealed record LdapRefusal(ResultCode Code, string Reason);
