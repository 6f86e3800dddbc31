namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>
/// A value of an attribute. A plain value is compared by its exact text, and a <see cref="Dn"/> by its normal form.
/// </summary>
internal class LdapValue : IEquatable<LdapValue>
{
    // The members of large groups are looked up many times, so the hash code is computed once.
    private readonly int _hashCode;

    public LdapValue(string text)
        : this(text, key: text) { }

    protected LdapValue(string text, string key)
    {
        Text = text;
        Key = key;
        _hashCode = StringComparer.Ordinal.GetHashCode(key);
    }

    /// <summary>The value as it is written.</summary>
    public string Text { get; }

    /// <summary>The form in which the value is compared.</summary>
    protected string Key { get; }

    public static bool operator ==(LdapValue? left, LdapValue? right) => Equals(left, right);

    public static bool operator !=(LdapValue? left, LdapValue? right) => !Equals(left, right);

    public bool Equals(LdapValue? other) => other is not null && _hashCode == other._hashCode && Key == other.Key;

    public override bool Equals(object? obj) => Equals(obj as LdapValue);

    public override int GetHashCode() => _hashCode;

    public override string ToString() => Text;
}
