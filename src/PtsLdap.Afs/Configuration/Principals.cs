using System.Text;

namespace PtsLdap.Afs;

public static class Principals
{
    /// <summary>The caller that a Kerberos principal is in this cell. Never the superuser.</summary>
    public static Caller CallerOf(Principal principal, LocalRealms realms)
    {
        var (name, realm) = (TextOf(principal.Name), TextOf(principal.Realm));
        return realms.IsLocal(name, realm)
            ? new Caller.Local(name)
            : new Caller.Foreign(EntryName.Lower($"{name}@{realm}"));
    }

    /// <summary>No KDC issues a ticket without a realm, so only the holder of the cell's key can be the superuser.</summary>
    internal static Caller CallerOnRx(Principal? principal, LocalRealms realms) =>
        principal switch
        {
            null => Caller.Anonymous,
            { Name: "afs", Realm: "" } => Caller.Superuser,
            _ => CallerOf(principal, realms),
        };

    private static string TextOf(string bytes) => EntryName.Decode(Encoding.Latin1.GetBytes(bytes));
}
