using System.Net.Security;

namespace PtsLdap.Client;

/// <summary>Makes the value of the Authorization header. It is called again for each request.</summary>
internal delegate string Credential();

/// <summary>Makes a <see cref="Credential"/> from a token or from the user's Kerberos ticket.</summary>
internal static class Credentials
{
    public static Credential OfToken(string token)
    {
        var isVisibleAscii = !token.AsSpan().ContainsAnyExceptInRange('!', '~');
        if (token.Length == 0 || !isVisibleAscii)
        {
            throw new UserException("That is not a token. A token is one word, as 'ptsldap token create' prints it.");
        }

        return () => $"Bearer {token}";
    }

    /// <summary>Returns null if the user has no Kerberos ticket, or cannot get one for the server.</summary>
    public static Credential? OfTicket(Uri server)
    {
        if (TryNegotiate(server) is null)
        {
            return null;
        }

        return () => TryNegotiate(server) ?? throw new UserException("Your Kerberos ticket has expired. Run kinit.");
    }

    private static string? TryNegotiate(Uri server)
    {
        try
        {
            var options = new NegotiateAuthenticationClientOptions
            {
                Package = "Kerberos",
                TargetName = $"HTTP/{server.IdnHost}",
            };
            using var context = new NegotiateAuthentication(options);
            var ticket = context.GetOutgoingBlob(incomingBlob: (string?)null, out var status);
            var succeeded =
                status
                is NegotiateAuthenticationStatusCode.Completed
                    or NegotiateAuthenticationStatusCode.ContinueNeeded;
            return succeeded && ticket is not null ? $"Negotiate {ticket}" : null;
        }
        catch (Exception fault) when (fault is TypeInitializationException or PlatformNotSupportedException)
        {
            // Kerberos is not installed.
            return null;
        }
    }
}
