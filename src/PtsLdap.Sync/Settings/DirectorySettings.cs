using System.Text.Json.Serialization;

namespace PtsLdap.Sync;

public enum DirectoryKind
{
    OpenLdap,

    [JsonStringEnumMemberName("389")]
    Ds389,
    ActiveDirectory,
}

public enum BindMethod
{
    Simple,
    Gssapi,
}

public sealed class DirectorySettings
{
    public DirectoryKind Kind { get; set; }

    /// <summary>The servers, in the order in which they are tried. One value may hold several, apart by spaces.</summary>
    public IReadOnlyList<string> Url { get; set; } = [];

    public bool StartTls { get; set; }

    public string? CaFile { get; set; }

    public BindMethod Bind { get; set; }

    public string? BindDn { get; set; }

    public string? Password { get; set; }

    public string? PasswordFile { get; set; }

    public bool AllowUnencryptedPassword { get; set; }

    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(30);

    public string? PeopleBase { get; set; }

    public string? PeopleFilter { get; set; }

    /// <summary>The attribute that holds a person's AFS name.</summary>
    public string? PersonAttribute { get; set; }

    public SafeguardSettings Safeguards { get; set; } = new();

    public PublishSettings? Publish { get; set; }

    public FollowSettings? Follow { get; set; }

    internal IReadOnlyList<ServerUrl> Servers => [.. UrlTexts.Select(ServerUrl.TryParse).OfType<ServerUrl>()];

    internal Dialect Dialect => Dialect.Of(Kind);

    internal string NameAttribute => PersonAttribute ?? Dialect.PersonAttribute;

    /// <summary>Tells whether a DN is in one of the containers that publishing fills.</summary>
    internal Func<Dn, bool> PublishedDns => Publish is null ? _ => false : new PublishedContainers(Publish).Contains;

    private IEnumerable<string> UrlTexts =>
        Url.SelectMany(text => text.Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries));

    public IEnumerable<string> Problems()
    {
        string?[] problems =
        [
            UrlTexts.Any() ? null : "Directory.Url is needed, such as ldaps://ldap.example.com.",
            UrlTexts.Count() == Servers.Count
                ? null
                : "Directory.Url takes ldap://HOST[:PORT] or ldaps://HOST[:PORT], with no login and no DN.",
            CaFile is null || File.Exists(CaFile) ? null : $"Directory.CaFile: {CaFile} does not exist.",
            Bind == BindMethod.Gssapi || (BindDn is { Length: > 0 } && Password is { Length: > 0 })
                ? null
                : "Directory.BindDn and Directory.Password (or PasswordFile) are needed, unless Directory.Bind is Gssapi.",
            Bind == BindMethod.Simple && Servers.FirstOrDefault(server => !MaySendPasswordTo(server)) is { } exposed
                ? $"Directory.Url: the password would go to {exposed} unencrypted. Use ldaps://, or set Directory.StartTls or Directory.AllowUnencryptedPassword."
                : null,
            SettingChecks.CheckPeriod("Directory.Timeout", Timeout),
            SettingChecks.CheckDn("Directory.PeopleBase", PeopleBase),
            SettingChecks.CheckFilter("Directory.PeopleFilter", PeopleFilter),
            SettingChecks.CheckAttribute("Directory.PersonAttribute", PersonAttribute),
            Publish is null && Follow is null
                ? "Directory.Publish.Base or Directory.Follow.Users.Filter is needed: without either there is nothing to do."
                : null,
            Overlap("Directory.PeopleBase", PeopleBase),
            Overlap("Directory.Follow.Users.Base", Follow?.Users.Base),
            Overlap("Directory.Follow.Groups.Base", Follow?.Groups?.Base),
        ];
        return problems
            .OfType<string>()
            .Concat(Safeguards.Problems())
            .Concat(Publish?.Problems(Kind) ?? [])
            .Concat(Follow?.Problems() ?? []);
    }

    internal bool UsesTls(ServerUrl server) => server.IsLdaps || StartTls;

    internal bool MaySendPasswordTo(ServerUrl server) =>
        UsesTls(server) || server.IsLoopback || AllowUnencryptedPassword;

    /// <summary>Whatever stands in a published container is passed over, so such a base would hold nothing.</summary>
    private string? Overlap(string key, string? text) =>
        Dn.TryParse(Publish?.Base?.Trim() ?? "") is { Text.Length: > 0 } published
        && Dn.TryParse(text ?? "") is { } dn
        && PublishedDns(dn)
            ? $"{key} is where PtsLdap publishes, so nothing would be read there. Give Directory.Publish.Base a branch of its own, such as ou=afs,{published}."
            : null;
}
