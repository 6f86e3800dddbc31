namespace PtsLdap.Sync.Ldap;

/// <summary>One request that changes the directory. The four kinds below are all that there are.</summary>
internal abstract record LdapWrite(Dn Dn);

/// <summary>Adds an entry.</summary>
internal sealed record LdapAdd(Dn Dn, IReadOnlyList<(string Attribute, IReadOnlyList<string> Values)> Attributes)
    : LdapWrite(Dn);

/// <summary>Changes an entry's attributes. The server makes all the modifications, or none.</summary>
internal sealed record LdapModify(Dn Dn, IReadOnlyList<Modification> Modifications) : LdapWrite(Dn);

/// <summary>Renames or moves an entry, and removes the value of its old RDN.</summary>
internal sealed record LdapRename(Dn Dn, Dn To) : LdapWrite(Dn);

/// <summary>Deletes an entry.</summary>
internal sealed record LdapDelete(Dn Dn) : LdapWrite(Dn);
