namespace PtsLdap.Protection.Rules;

/// <summary>Which Kerberos realms hold the cell's own users.</summary>
/// <param name="cellName">The realm of this name is always local.</param>
/// <param name="realms">Further local realms.</param>
/// <param name="excluded">Principals of those further realms, as <c>name@REALM</c>, that stay foreign.</param>
public sealed class LocalRealms(string? cellName, IEnumerable<string> realms, IEnumerable<string> excluded)
{
    private readonly HashSet<string> _realms = new(realms, StringComparer.OrdinalIgnoreCase);

    // Names are put into lower case before they are looked up, so an exclusion must ignore case too.
    private readonly HashSet<string> _excluded = new(excluded, StringComparer.OrdinalIgnoreCase);

    public string? CellName => cellName;

    public bool IsLocal(string name, string realm)
    {
        var isCellsOwnRealm = realm.Length == 0 || realm.Equals(cellName, StringComparison.OrdinalIgnoreCase);
        if (isCellsOwnRealm)
        {
            return true;
        }

        return _realms.Contains(realm) && !_excluded.Contains($"{name}@{realm}");
    }

    /// <summary>Whether a Windows domain's short name, as in <c>EXAMPLE\ana</c>, is a local realm or its first label.</summary>
    public bool IsLocalDomain(string name, string domain) =>
        _realms
            .Append(cellName)
            .OfType<string>()
            .Any(realm =>
                $"{realm}.".StartsWith($"{domain}.", StringComparison.OrdinalIgnoreCase) && IsLocal(name, realm)
            );

    /// <summary>The name without its realm, if that realm is local.</summary>
    public EntryName Shorten(EntryName name)
    {
        if (!name.IsForeign)
        {
            return name;
        }

        var withoutRealm = EntryName.TryCreate(name.Bytes[..^name.Realm.Length]).GetValueOrDefault();
        var realm = Encoding.UTF8.GetString(name.Realm[1..]);
        return IsLocal(withoutRealm.ToString(), realm) ? withoutRealm : name;
    }
}
