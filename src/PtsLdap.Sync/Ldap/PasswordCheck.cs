using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Referrals;

namespace PtsLdap.Sync.Ldap;

/// <summary>Checks a user's password by binding as the directory entry to which the user is linked.</summary>
internal static class PasswordCheck
{
    /// <exception cref="DirectoryFaultException">The directory could not be asked.</exception>
    public static bool Accepts(
        ServiceAccount account,
        DirectoryLink link,
        string password,
        CancellationToken cancellation
    )
    {
        if (UserStates.Of(link) != UserState.Active)
        {
            return false;
        }

        if (Dn.TryParse(link.Dn) is not { } dn)
        {
            return false;
        }

        using var serviceSession = new SessionFactory(account).Open(cancellation);

        // The DN may have passed to another person since the sync last read it.
        var uuidAttribute = serviceSession.Dialect.UuidAttribute;
        var found = new TreeReader(serviceSession).LookUp(dn, [uuidAttribute]);
        if (found.Entry is null || !found.Entry[uuidAttribute].Contains(link.Uuid, StringComparer.OrdinalIgnoreCase))
        {
            return false;
        }

        // The bind goes to the server that has just confirmed the UUID.
        using var userConnection = ServerConnection.Open(account.Settings, found.Session.Server, cancellation);
        try
        {
            userConnection.Bind(link.Dn, password);
            return true;
        }
        catch (DirectoryFaultException fault) when (IsRefusal(fault))
        {
            return false;
        }
    }

    /// <summary>
    /// A server may refuse a bind with nearly any result code, for example when the account is locked. Two codes say
    /// that it has not looked at the password.
    /// </summary>
    private static bool IsRefusal(DirectoryFaultException fault)
    {
        if (fault.InnerException is DirectoryOperationException refusal)
        {
            return refusal.Response?.ResultCode is not (ResultCode.Busy or ResultCode.Unavailable);
        }

        return fault.IsBadLogin;
    }
}
