namespace PtsLdap.Sync.Ldap;

/// <summary>What a <see cref="Modification"/> does. In small letters, these names are LDIF's keywords.</summary>
internal enum Operation
{
    Add,
    Delete,
    Replace,
}

/// <summary>A change to one attribute, within an <see cref="LdapModify"/>.</summary>
internal sealed record Modification(Operation Operation, string Attribute, IReadOnlyList<string> Values);
