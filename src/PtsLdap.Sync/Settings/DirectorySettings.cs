using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;
using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Settings;

/// <summary>
/// The settings section <c>Directory</c>: how to reach the LDAP directory, where its people are, and what to sync.
/// </summary>
public sealed partial class DirectorySettings
{
    // Set in the settings that ForPublishing has made.
    private bool _isOfPublishing;
    public DirectoryKind Kind { get; set; } = DirectoryKind.Detect;

    /// <summary>
    /// The servers, in the order in which they are tried. One value may hold several URLs, separated by spaces, commas
    /// or semicolons.
    /// </summary>
    public IReadOnlyList<string> Url { get; set; } = [];

    /// <summary>
    /// The servers to which a referral is followed, with the same account. Referrals to other servers are passed over.
    /// </summary>
    public IReadOnlyList<string> ReferralServers { get; set; } = [];

    /// <summary>Whether a connection to an ldap:// URL is upgraded to TLS.</summary>
    public bool StartTls { get; set; }

    /// <summary>A PEM file of the certificate authorities to trust. Without it, the system's are trusted.</summary>
    public string? CaFile { get; set; }

    public BindMethod Bind { get; set; }

    public string? BindDn { get; set; }

    public string? Password { get; set; }

    public string? PasswordFile { get; set; }

    /// <summary>Whether a password may cross the network without TLS. To a loopback address it always may.</summary>
    public bool AllowUnencryptedPassword { get; set; }

    /// <summary>The time that each LDAP operation may take.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(30);

    public string? PeopleBase { get; set; }

    public string? PeopleFilter { get; set; }

    /// <summary>The attribute that holds a person's AFS name.</summary>
    public string? PersonAttribute { get; set; }

    /// <summary>
    /// Whether all callers who have signed in see people's names and mail addresses, or none does. If it is not set,
    /// administrators and auditors do, and others see what the directory shows to an anonymous reader.
    /// </summary>
    public bool? ShowRealNames { get; set; }

    public SafeguardSettings Safeguards { get; set; } = new();

    /// <summary>Null if the cell's groups are not published.</summary>
    public PublishSettings? Publish { get; set; }

    /// <summary>Null if the directory is not followed.</summary>
    public FollowSettings? Follow { get; set; }

    /// <summary>The URLs that are valid. <see cref="Problems"/> reports it if any other is given.</summary>
    internal IReadOnlyList<ServerUrl> Servers => ServersIn(Url);

    internal IReadOnlyList<ServerUrl> ReferredServers => ServersIn(ReferralServers);

    /// <summary>Null unless it is the account of these settings that publishes.</summary>
    internal PublishSettings? PublishedHere => _isOfPublishing || Publish is { HasOwnAccount: false } ? Publish : null;

    internal Dn PeopleBaseDn => Dn.Parse(PeopleBase?.Trim() ?? "");

    /// <summary>Tells whether a DN is in one of the containers that publishing fills.</summary>
    internal Func<Dn, bool> PublishedDns
    {
        get
        {
            if (Publish is null)
            {
                return _ => false;
            }

            return new PublishedContainers(Publish).Contains;
        }
    }

    /// <summary>Gives a message for each mistake in this section and in the sections below it.</summary>
    public IEnumerable<string> Problems()
    {
        string?[] results =
        [
            CheckUrls("Directory.ReferralServers", ReferralServers),
            CheckPasswordIsProtected("Directory.ReferralServers", ReferredServers),
            SettingChecks.CheckPeriod("Directory.Timeout", Timeout),
            CheckSomethingIsSynced(),
            CheckOutsidePublishedContainers("Directory.Follow.Users.Base", Follow?.Users.Base),
            CheckOutsidePublishedContainers("Directory.Follow.Groups.Base", Follow?.Groups?.Base),
        ];
        var publishing = ForPublishing();
        return ProblemsOfAccount()
            .Union(publishing.ProblemsOfAccount())
            .Concat(results.OfType<string>())
            .Concat(Safeguards.Problems())
            .Concat(Publish?.Problems(publishing.Kind) ?? [])
            .Concat(Follow?.Problems() ?? []);
    }

    /// <summary>The settings under which groups are published. The password of one directory never goes to another.</summary>
    internal DirectorySettings ForPublishing()
    {
        if (Publish is not { HasOwnAccount: true } publish)
        {
            return this;
        }

        var own = (DirectorySettings)MemberwiseClone();
        own._isOfPublishing = true;
        own.Follow = null;
        own.Bind = publish.Bind ?? BindMethod.Simple;
        own.BindDn = publish.BindDn;
        own.Password = publish.Password;
        own.PasswordFile = publish.PasswordFile;
        if (publish.IsElsewhere)
        {
            own.Url = publish.Url;
            own.ReferralServers = [];
            own.Kind = publish.Kind ?? DirectoryKind.Detect;
            own.StartTls = publish.StartTls ?? false;
            own.CaFile = publish.CaFile;
            own.PeopleBase = publish.PeopleBase;
            own.PeopleFilter = publish.PeopleFilter;
            own.PersonAttribute = publish.PersonAttribute;
        }

        return own;
    }

    /// <summary>Messages name the keys of the section Directory. This makes them name those that apply to these settings.</summary>
    [return: NotNullIfNotNull(nameof(message))]
    internal string? WithOwnKeys(string? message)
    {
        if (message is null || !_isOfPublishing)
        {
            return message;
        }

        var ownKeys = Publish is { IsElsewhere: true } ? KeysOfDirectory() : KeysOfAccount();
        return ownKeys.Replace(message, "Directory.Publish.");
    }

    /// <summary><see cref="PersonAttribute"/>, or else the usual attribute for a kind of directory.</summary>
    internal string NameAttributeIn(Dialect dialect) => PersonAttribute ?? dialect.PersonAttribute;

    /// <summary><see cref="PeopleFilter"/>, or else the usual filter for a kind of directory.</summary>
    internal Filter PeopleFilterIn(Dialect dialect) =>
        PeopleFilter is null ? dialect.PeopleFilter : Filter.Parse(PeopleFilter);

    internal bool UsesTls(ServerUrl server) => server.IsLdaps || StartTls;

    internal bool MaySendPasswordTo(ServerUrl server) =>
        UsesTls(server) || server.IsLoopback || AllowUnencryptedPassword;

    [GeneratedRegex(@"Directory\.(?=Bind|Password)")]
    private static partial Regex KeysOfAccount();

    [GeneratedRegex(@"Directory\.(?=Bind|Password|Url|StartTls|CaFile|Kind|People|Person)")]
    private static partial Regex KeysOfDirectory();

    private static IEnumerable<string> TextsIn(IReadOnlyList<string> urls) =>
        urls.SelectMany(text => text.Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries));

    private static List<ServerUrl> ServersIn(IReadOnlyList<string> urls) =>
        [.. TextsIn(urls).Select(ServerUrl.TryParse).OfType<ServerUrl>()];

    private static string? CheckUrls(string key, IReadOnlyList<string> urls)
    {
        var allAreValid = TextsIn(urls).Count() == ServersIn(urls).Count;
        return allAreValid ? null : $"{key} takes ldap://HOST[:PORT] or ldaps://HOST[:PORT], with no login and no DN.";
    }

    private IEnumerable<string> ProblemsOfAccount()
    {
        // Another directory need have no people.
        var needsPeopleBase = PeopleBase is not null || !_isOfPublishing;
        string?[] results =
        [
            TextsIn(Url).Any() ? null : "Directory.Url is needed, such as ldaps://ldap.example.com.",
            CheckUrls("Directory.Url", Url),
            CheckCaFile(),
            CheckCredentials(),
            CheckPasswordIsProtected("Directory.Url", Servers),
            needsPeopleBase ? SettingChecks.CheckDn("Directory.PeopleBase", PeopleBase) : null,
            SettingChecks.CheckFilter("Directory.PeopleFilter", PeopleFilter),
            SettingChecks.CheckAttribute("Directory.PersonAttribute", PersonAttribute),
            CheckOutsidePublishedContainers("Directory.PeopleBase", PeopleBase),
        ];
        return results.Select(WithOwnKeys).OfType<string>();
    }

    private string? CheckCaFile()
    {
        var isMissing = CaFile is not null && !File.Exists(CaFile);
        return isMissing ? $"Directory.CaFile: {CaFile} does not exist." : null;
    }

    private string? CheckCredentials()
    {
        var hasDnAndPassword = !string.IsNullOrEmpty(BindDn) && !string.IsNullOrEmpty(Password);
        if (Bind == BindMethod.Gssapi || hasDnAndPassword)
        {
            return null;
        }

        return "Directory.BindDn and Directory.Password (or PasswordFile) are needed, unless Directory.Bind is Gssapi.";
    }

    private string? CheckPasswordIsProtected(string key, IReadOnlyList<ServerUrl> servers)
    {
        if (Bind != BindMethod.Simple)
        {
            return null;
        }

        if (servers.FirstOrDefault(server => !MaySendPasswordTo(server)) is not { } unprotectedServer)
        {
            return null;
        }

        return $"{key}: the password would go to {unprotectedServer} unencrypted. "
            + "Use ldaps://, or set Directory.StartTls or Directory.AllowUnencryptedPassword.";
    }

    private string? CheckSomethingIsSynced()
    {
        if (Publish is not null || Follow is not null)
        {
            return null;
        }

        return "Directory.Publish.Base or Directory.Follow.Users.Filter is needed: "
            + "without either there is nothing to do.";
    }

    /// <summary>The sync reads no person or group from a published container, so a base in one finds nothing.</summary>
    private string? CheckOutsidePublishedContainers(string key, string? searchBase)
    {
        // Other checks report a DN that is missing or not valid.
        var publishBase = Dn.TryParse(Publish?.Base?.Trim() ?? "");
        if (publishBase is null || publishBase == Dn.Root)
        {
            return null;
        }

        var searchDn = Dn.TryParse(searchBase ?? "");
        if (searchDn is null || !PublishedDns(searchDn))
        {
            return null;
        }

        return $"{key} is where PtsLdap publishes, so nothing would be read there. "
            + $"Give Directory.Publish.Base a branch of its own, such as ou=afs,{publishBase}.";
    }
}
