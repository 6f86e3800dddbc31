using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>Checks a server's TLS certificate with .NET's own classes, outside the LDAP client.</summary>
internal static class CertificateTrust
{
    /// <summary>Windows's LDAP client leaves this check to its caller when the authority is a private one.</summary>
    public static bool IsTrusted(string caFile, X509Certificate presented, string host)
    {
        using var certificate = X509CertificateLoader.LoadCertificate(presented.GetRawCertData());
        using var chain = new X509Chain { ChainPolicy = ChainPolicyFor(caFile) };
        return certificate.MatchesHostname(host) && chain.Build(certificate);
    }

    /// <param name="caFile">The only authorities to trust, or null for those of the operating system.</param>
    public static X509ChainPolicy ChainPolicyFor(string? caFile)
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

    /// <summary>Tells the operator why a certificate was rejected, and what to do about it.</summary>
    public static string ExplainRejection(
        ServerUrl server,
        X509Certificate? certificate,
        X509Chain? chain,
        SslPolicyErrors errors
    )
    {
        var chainProblems = chain?.ChainStatus ?? [];
        if (chainProblems.Any(problem => problem.Status.HasFlag(X509ChainStatusFlags.NotTimeValid)))
        {
            return "the server's certificate has expired, or is not valid yet "
                + $"(it ends {certificate?.GetExpirationDateString()}). Renew it, or check the clock.";
        }

        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors))
        {
            return $"the server's certificate, issued by {certificate?.Issuer}, is not trusted. "
                + "Set Directory.CaFile to that authority's certificate.";
        }

        return $"the server's certificate ({certificate?.Subject}) is not for the name {server.Host}. "
            + "Put a name that it lists into Directory.Url.";
    }
}
