namespace PtsLdap.Sync.Ldap;

/// <summary>An entry as a search returned it.</summary>
internal sealed record LdapEntry(Dn Dn, IReadOnlyDictionary<string, string[]> Attributes)
{
    /// <summary>The values of an attribute. There are none if the entry lacks it, or the search left it out.</summary>
    public string[] this[string attribute] => Attributes.GetValueOrDefault(attribute, []);

    public bool HasClass(string objectClass) =>
        this["objectClass"].Contains(objectClass, StringComparer.OrdinalIgnoreCase);
}
