namespace PtsLdap.Web.SignIn;

/// <summary>The settings under <c>SignIn.Oidc</c>: the site's own sign-on, by OpenID Connect.</summary>
public sealed class OidcSettings
{
    /// <summary>The provider's issuer URL.</summary>
    public string? Authority { get; set; }

    public string? ClientId { get; set; }

    public string? ClientSecretFile { get; set; }

    /// <summary>The claim that has the user's login or principal name.</summary>
    public string Claim { get; set; } = "preferred_username";

    public IEnumerable<string> Problems()
    {
        var isUrl = Uri.TryCreate(Authority, UriKind.Absolute, out var url);
        if (!isUrl || url is not ({ Scheme: "https" } or { Scheme: "http", IsLoopback: true }))
        {
            yield return "SignIn.Oidc.Authority must be the provider's https address.";
        }

        if (string.IsNullOrWhiteSpace(ClientId) || string.IsNullOrWhiteSpace(Claim))
        {
            yield return "SignIn.Oidc.ClientId and SignIn.Oidc.Claim cannot be empty.";
        }

        if (ClientSecretFile is not null && !File.Exists(ClientSecretFile))
        {
            yield return $"SignIn.Oidc.ClientSecretFile: {ClientSecretFile} does not exist.";
        }
    }
}
