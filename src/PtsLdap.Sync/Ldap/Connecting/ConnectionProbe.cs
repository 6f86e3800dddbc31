using System.Formats.Asn1;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>
/// Finds out why the LDAP client could not reach a server, by connecting again one step at a time. It sends no
/// credentials.
/// </summary>
internal static class ConnectionProbe
{
    private const int StartTlsMessageId = 1;
    private const int MaxStartTlsResponseBytes = 1024;
    private const byte SuccessResultCode = 0;

    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    // The tags of an extended operation, from RFC 4511, section 4.12.
    private static readonly Asn1Tag ExtendedRequestTag = new(TagClass.Application, tagValue: 23);
    private static readonly Asn1Tag ExtendedResponseTag = new(TagClass.Application, tagValue: 24);
    private static readonly Asn1Tag RequestNameTag = new(TagClass.ContextSpecific, tagValue: 0);

    private static ReadOnlySpan<byte> StartTlsOid => "1.3.6.1.4.1.1466.20037"u8;

    /// <summary>Tells the operator what is wrong and what to do, or gives null if it finds nothing wrong.</summary>
    public static string? Explain(DirectorySettings settings, ServerUrl server)
    {
        using var client = new TcpClient { ReceiveTimeout = (int)Timeout.TotalMilliseconds };
        string? certificateProblem = null;
        try
        {
            var connected = client.ConnectAsync(server.Host, server.Port).Wait(Timeout);
            if (!connected)
            {
                return "the host does not answer. Check Directory.Url and the firewall.";
            }

            if (!settings.UsesTls(server))
            {
                return null;
            }

            if (!server.IsLdaps && !TryStartTls(client.GetStream()))
            {
                return "the server refuses StartTLS. Give it a certificate, or use ldaps://.";
            }

            using var tls = new SslStream(client.GetStream());
            var options = new SslClientAuthenticationOptions
            {
                TargetHost = server.Host,
                CertificateChainPolicy = CertificateTrust.ChainPolicyFor(settings.CaFile),
                RemoteCertificateValidationCallback = AcceptCertificate,
            };
            tls.AuthenticateAsClient(options);

            // .NET accepts the certificate, so only a check that is peculiar to the LDAP library can have failed.
            return server.Host == "localhost"
                ? "the LDAP library cannot match a certificate to localhost. Use 127.0.0.1 or the host's name."
                : null;
        }
        catch (AggregateException fault) when (fault.InnerException is SocketException socketFault)
        {
            return $"cannot connect ({socketFault.Message}). Check Directory.Url, and that the server is running.";
        }
        catch (Exception fault) when (fault is AuthenticationException or IOException or AsnContentException)
        {
            const string HandshakeProblem =
                "the TLS handshake failed. "
                + "Check that the port is the server's TLS port, and that it offers TLS 1.2 or later.";
            return certificateProblem ?? HandshakeProblem;
        }
        catch (Exception fault) when (fault is CryptographicException or UnauthorizedAccessException)
        {
            return $"Directory.CaFile cannot be read as certificates in PEM form: {fault.Message}";
        }

        // The exception of a failed handshake does not hold the certificate, so the explanation is made here.
        bool AcceptCertificate(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
        {
            var isValid = errors == SslPolicyErrors.None;
            certificateProblem = isValid ? null : CertificateTrust.ExplainRejection(server, certificate, chain, errors);
            return isValid;
        }
    }

    /// <summary>Sends the StartTLS request (RFC 4511, section 4.14), and says whether the server agreed.</summary>
    private static bool TryStartTls(NetworkStream stream)
    {
        var request = new AsnWriter(AsnEncodingRules.BER);
        using (request.PushSequence())
        {
            request.WriteInteger(StartTlsMessageId);
            using (request.PushSequence(ExtendedRequestTag))
            {
                request.WriteOctetString(StartTlsOid, RequestNameTag);
            }
        }

        stream.Write(request.Encode());

        var buffer = new byte[MaxStartTlsResponseBytes];
        var length = stream.Read(buffer);
        var message = new AsnReader(buffer.AsMemory(0, length), AsnEncodingRules.BER).ReadSequence();

        // The message id comes before the response.
        message.ReadInteger();
        var response = message.ReadSequence(ExtendedResponseTag);
        var resultCode = response.ReadEnumeratedBytes();
        return resultCode.Span is [SuccessResultCode];
    }
}
