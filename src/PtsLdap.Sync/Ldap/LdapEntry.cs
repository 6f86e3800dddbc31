namespace PtsLdap.Sync;

/// <summary>An entry as a search returned it.</summary>
internal sealed record LdapEntry(Dn Dn, IReadOnlyDictionary<string, string[]> Attributes)
{
    public string[] this[string attribute] => Attributes.GetValueOrDefault(attribute, []);
}

internal enum Operation
{
    Add,
    Delete,
    Replace,
}

internal sealed record Modification(Operation Operation, string Attribute, IReadOnlyList<string> Values);

/// <summary>One request that changes the directory.</summary>
internal abstract record LdapWrite(Dn Dn);

internal sealed record LdapAdd(Dn Dn, IReadOnlyList<(string Attribute, IReadOnlyList<string> Values)> Attributes)
    : LdapWrite(Dn);

internal sealed record LdapModify(Dn Dn, IReadOnlyList<Modification> Modifications) : LdapWrite(Dn);

internal sealed record LdapRename(Dn Dn, Dn To) : LdapWrite(Dn);

internal sealed record LdapDelete(Dn Dn) : LdapWrite(Dn);
