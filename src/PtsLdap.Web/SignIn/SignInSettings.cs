namespace PtsLdap.Web;

public sealed class SignInSettings
{
    /// <summary>A keytab with the key of HTTP/HOST. With it, Kerberos tickets are accepted.</summary>
    public string? KeytabFile { get; set; }

    /// <summary>Whether followed users may sign in with their directory password.</summary>
    public bool Passwords { get; set; } = true;

    /// <summary>Whether a directory password is enough for an administrator too. Whoever can reset that password then has the cell.</summary>
    public bool PasswordsForAdministrators { get; set; }

    public TimeSpan SessionLifetime { get; set; } = TimeSpan.FromHours(10);

    public IEnumerable<string> Problems()
    {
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
