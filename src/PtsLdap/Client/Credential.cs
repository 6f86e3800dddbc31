using System.Net.Security;

namespace PtsLdap;

/// <summary>Makes the value of the Authorization header, anew for each request.</summary>
internal delegate string Credential();

internal static class Credentials
{
    public static Credential OfToken(string token) =>
        token.Length > 0 && !token.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? () => $"Bearer {token}"
            : throw new UserException("That is not a token. A token is one word, as 'ptsldap token create' prints it.");

    /// <summary>Null if the user has no Kerberos ticket, or cannot get one for the server.</summary>
    public static Credential? OfTicket(Uri server) =>
        Negotiate(server) is null
            ? null
            : () => Negotiate(server) ?? throw new UserException("Your Kerberos ticket has expired. Run kinit.");

    private static string? Negotiate(Uri server)
    {
        try
        {
            using var context = new NegotiateAuthentication(
                new NegotiateAuthenticationClientOptions { Package = "Kerberos", TargetName = $"HTTP/{server.IdnHost}" }
            );
            return
                context.GetOutgoingBlob((string?)null, out var status) is { } ticket
                && status
                    is NegotiateAuthenticationStatusCode.Completed
                        or NegotiateAuthenticationStatusCode.ContinueNeeded
                ? $"Negotiate {ticket}"
                : null;
        }
        catch (Exception fault) when (fault is TypeInitializationException or PlatformNotSupportedException)
        {
            // Kerberos is not installed.
            return null;
        }
    }
}
