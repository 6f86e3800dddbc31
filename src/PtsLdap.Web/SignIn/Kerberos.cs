using System.Net.Security;
using System.Runtime.InteropServices;

namespace PtsLdap.Web.SignIn;

/// <summary>Checks the tickets of HTTP's Negotiate scheme (RFC 4559).</summary>
/// <param name="callerOf">Maps a principal to a caller as Rx does. It returns null if there is no AFS name.</param>
public sealed partial class Kerberos(string? keytab, Func<string, Caller?> callerOf)
{
    internal bool IsOffered { get; } = keytab is not null && TrySelectKeytab(keytab);

    /// <summary>
    /// Returns null unless a single Kerberos message proves a principal. NTLM needs several messages, and is not
    /// accepted.
    /// </summary>
    internal AcceptedTicket? Accept(string base64Ticket)
    {
        var bytes = new byte[base64Ticket.Length];
        if (!IsOffered || !Convert.TryFromBase64String(base64Ticket, bytes, out var length))
        {
            return null;
        }

        using var context = new NegotiateAuthentication(new NegotiateAuthenticationServerOptions());
        var reply = context.GetOutgoingBlob(bytes.AsSpan(0, length), out var status);
        if (status != NegotiateAuthenticationStatusCode.Completed || context.Package != "Kerberos")
        {
            return null;
        }

        var principal = context.RemoteIdentity?.Name;
        if (principal is null || callerOf(principal) is not { } caller)
        {
            return null;
        }

        return new AcceptedTicket(caller, reply is null or [] ? null : Convert.ToBase64String(reply));
    }

    private static bool TrySelectKeytab(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return true;
        }

        // The system's GSSAPI takes the keytab's name only from the C environment, which .NET does not write to.
        var result = SetEnvironmentVariable("KRB5_KTNAME", $"FILE:{path}", overwrite: 1);
        return result == 0;
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnvironmentVariable(string name, string value, int overwrite);
}
