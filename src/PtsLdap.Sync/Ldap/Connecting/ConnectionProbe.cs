using System.Formats.Asn1;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace PtsLdap.Sync;

/// <summary>Dials a server that the LDAP client could not reach, to find out why. It sends no credentials.</summary>
internal static class ConnectionProbe
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <summary>The cause and its cure; null if it finds nothing wrong.</summary>
    public static string? Explain(DirectorySettings settings, ServerUrl server)
    {
        using var client = new TcpClient { ReceiveTimeout = (int)Patience.TotalMilliseconds };
        string? distrust = null;
        try
        {
            if (!client.ConnectAsync(server.Host, server.Port).Wait(Patience))
            {
                return "the host does not answer. Check Directory.Url and the firewall.";
            }

            if (!settings.UsesTls(server))
            {
                return null;
            }

            if (!server.IsLdaps && !StartTls(client.GetStream()))
            {
                return "the server refuses StartTLS. Give it a certificate, or use ldaps://.";
            }

            using var tls = new SslStream(client.GetStream());
            tls.AuthenticateAsClient(
                new SslClientAuthenticationOptions
                {
                    TargetHost = server.Host,
                    CertificateChainPolicy = PolicyFor(settings.CaFile),
                    RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
                        (distrust = Distrust(server, certificate, chain, errors)) is null,
                }
            );
            return server.Host == "localhost"
                ? "the LDAP library cannot match a certificate to localhost. Use 127.0.0.1 or the host's name."
                : null;
        }
        catch (AggregateException fault) when (fault.InnerException is SocketException refused)
        {
            return $"cannot connect ({refused.Message}). Check Directory.Url, and that the server is running.";
        }
        catch (Exception fault) when (fault is AuthenticationException or IOException or AsnContentException)
        {
            return distrust
                ?? "the TLS handshake failed. Check that the port is the server's TLS port, and that it offers TLS 1.2 or later.";
        }
        catch (Exception fault) when (fault is CryptographicException or UnauthorizedAccessException)
        {
            return $"Directory.CaFile cannot be read as certificates in PEM form: {fault.Message}";
        }
    }

    /// <summary>The check that Windows's client leaves to its caller when the authority is a private one.</summary>
    public static bool Trusts(string caFile, X509Certificate presented, string host)
    {
        using var certificate = X509CertificateLoader.LoadCertificate(presented.GetRawCertData());
        using var chain = new X509Chain { ChainPolicy = PolicyFor(caFile) };
        return certificate.MatchesHostname(host) && chain.Build(certificate);
    }

    private static X509ChainPolicy PolicyFor(string? caFile)
    {
        var policy = new X509ChainPolicy
        {
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        if (caFile is not null)
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.ImportFromPemFile(caFile);
        }

        return policy;
    }

    private static string? Distrust(
        ServerUrl server,
        X509Certificate? certificate,
        X509Chain? chain,
        SslPolicyErrors errors
    ) =>
        errors == SslPolicyErrors.None ? null
        : chain is not null && chain.ChainStatus.Any(status => status.Status.HasFlag(X509ChainStatusFlags.NotTimeValid))
            ? $"the server's certificate has expired, or is not valid yet (it ends {certificate?.GetExpirationDateString()}). Renew it, or check the clock."
        : errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors)
            ? $"the server's certificate, issued by {certificate?.Issuer}, is not trusted. Set Directory.CaFile to that authority's certificate."
        : $"the server's certificate ({certificate?.Subject}) is not for the name {server.Host}. Put a name that it lists into Directory.Url.";

    private static bool StartTls(NetworkStream stream)
    {
        var request = new AsnWriter(AsnEncodingRules.BER);
        using (request.PushSequence())
        {
            request.WriteInteger(1);
            using (request.PushSequence(new Asn1Tag(TagClass.Application, 23)))
            {
                request.WriteOctetString("1.3.6.1.4.1.1466.20037"u8, new Asn1Tag(TagClass.ContextSpecific, 0));
            }
        }

        stream.Write(request.Encode());
        var buffer = new byte[1024];
        var response = new AsnReader(buffer.AsMemory(0, stream.Read(buffer)), AsnEncodingRules.BER).ReadSequence();
        response.ReadInteger();
        return response.ReadSequence(new Asn1Tag(TagClass.Application, 24)).ReadEnumeratedBytes().Span is [0];
    }
}
