namespace PtsLdap.Web.SignIn;

/// <summary>The SignIn section of the settings: how users may sign in to the API and the console.</summary>
public sealed class SignInSettings
{
    /// <summary>A keytab with the key of HTTP/HOST. With it, Kerberos tickets are accepted.</summary>
    public string? KeytabFile { get; set; }

    /// <summary>Whether users who are linked to the directory may sign in with their directory password.</summary>
    public bool Passwords { get; set; } = true;

    /// <summary>
    /// Whether an administrator may also sign in with a directory password or the single sign-on. Whoever can reset that password then
    /// controls the cell.
    /// </summary>
    public bool PasswordsForAdministrators { get; set; }

    public TimeSpan SessionLifetime { get; set; } = TimeSpan.FromHours(10);

    public OidcSettings? Oidc { get; set; }

    public IEnumerable<string> Problems()
    {
        foreach (var problem in Oidc?.Problems() ?? [])
        {
            yield return problem;
        }
        if (KeytabFile is not null && !File.Exists(KeytabFile))
        {
            yield return $"SignIn.KeytabFile: {KeytabFile} does not exist.";
        }

        if (SessionLifetime is { TotalMinutes: < 1 } or { TotalDays: > 30 })
        {
            yield return "SignIn.SessionLifetime must be between 1m and 30d.";
        }
    }
}
