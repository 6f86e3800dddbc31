namespace PtsLdap.Sync.Tests;

/// <summary>Samba demands signing or TLS, as Windows Server 2025 does. The other tests bind to it inside TLS.</summary>
[Collection(nameof(SambaAd))]
public sealed class SigningTests
{
    [Fact]
    public async Task A_simple_bind_without_TLS_is_refused_with_advice_and_works_after_StartTLS()
    {
        await using var site = new Site(SambaAd.Get());
        site.Settings.Url = ["ldap://127.0.0.1"];
        Assert.Contains("whether the server demands TLS", site.Doctor().Single(finding => !finding.Passed).Detail);

        site.Settings.StartTls = true;
        Assert.True(site.Doctor().Single(finding => finding.Check == "directory bind").Passed);
    }
}
