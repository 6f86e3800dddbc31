using System.Net.Security;
using System.Runtime.InteropServices;

namespace PtsLdap.Web;

/// <summary>Checks the tickets of HTTP's Negotiate scheme (RFC 4559).</summary>
/// <param name="callerOf">Maps a principal as Rx does; null if it has no AFS name.</param>
public sealed partial class Kerberos(string? keytab, Func<string, Caller?> callerOf)
{
    // The system's GSSAPI takes the keytab's name only from the C environment, which .NET does not write to.
    internal bool IsOffered { get; } =
        keytab is not null
        && (OperatingSystem.IsWindows() || SetVariable("KRB5_KTNAME", $"FILE:{keytab}", overwrite: 1) == 0);

    /// <summary>Null unless one Kerberos message proves a principal. NTLM takes several, and is not accepted.</summary>
    internal Caller? Accept(string token)
    {
        var bytes = new byte[token.Length];
        if (!IsOffered || !Convert.TryFromBase64String(token, bytes, out var length))
        {
            return null;
        }

        using var context = new NegotiateAuthentication(new NegotiateAuthenticationServerOptions());
        context.GetOutgoingBlob(bytes.AsSpan(0, length), out var status);
        return
            status == NegotiateAuthenticationStatusCode.Completed
            && context is { Package: "Kerberos", RemoteIdentity.Name: { } name }
            ? callerOf(name)
            : null;
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
