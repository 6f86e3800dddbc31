using PtsLdap.Afs.Flushing.Locating;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Afs.Configuration;

/// <summary>Maps Kerberos principals to callers of this cell.</summary>
public static class Principals
{
    /// <summary>The caller that a Kerberos principal is in this cell. It is never the superuser.</summary>
    public static Caller CallerOf(Principal principal, LocalRealms realms)
    {
        var name = TextOf(principal.Name);
        var realm = TextOf(principal.Realm);
        return realms.IsLocal(name, realm)
            ? new Caller.Local(name)
            : new Caller.Foreign(EntryName.Lower($"{name}@{realm}"));
    }

    /// <summary>
    /// The caller of an Rx connection. The superuser is afs without a realm. No KDC issues such a ticket, so only the
    /// holder of the cell's key can make one. A file server has such a ticket too, and only its port tells it from pts.
    /// </summary>
    internal static Caller CallerOnRx(RxCaller connection, LocalRealms realms) =>
        connection.Principal switch
        {
            null => Caller.Anonymous,
            { Name: "afs", Realm: "" } when connection.EndPoint.Port == FileServer.Port => Caller.FileServer,
            { Name: "afs", Realm: "" } => Caller.Superuser,
            var principal => CallerOf(principal, realms),
        };

    /// <summary>A principal holds one character for each byte. This gives the text form of an entry's name.</summary>
    private static string TextOf(string bytes) => EntryName.Decode(Encoding.Latin1.GetBytes(bytes));
}
