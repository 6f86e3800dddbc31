namespace PtsLdap.Sync;

/// <summary>A value of an attribute: its text, and the form in which it is compared.</summary>
internal class LdapValue : IEquatable<LdapValue>
{
    private readonly int _hash;

    public LdapValue(string text)
        : this(text, text) { }

    protected LdapValue(string text, string key) =>
        (Text, Key, _hash) = (text, key, StringComparer.Ordinal.GetHashCode(key));

    public string Text { get; }

    protected string Key { get; }

    public static bool operator ==(LdapValue? left, LdapValue? right) => Equals(left, right);

    public static bool operator !=(LdapValue? left, LdapValue? right) => !Equals(left, right);

    public bool Equals(LdapValue? other) => other is not null && _hash == other._hash && Key == other.Key;

    public override bool Equals(object? obj) => Equals(obj as LdapValue);

    public override int GetHashCode() => _hash;

    public override string ToString() => Text;
}
