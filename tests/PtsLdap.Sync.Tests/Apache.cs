using System.Net;
using System.Net.Http.Headers;
using System.Text;

namespace PtsLdap.Sync.Tests;

/// <summary>
/// A real Apache with the manual's configuration. Each request names the group to require. It takes any password, so that
/// only the groups keep a leaver out.
/// </summary>
internal sealed class Apache : IDisposable
{
    private static readonly string[] Modules =
    [
        "mpm_event",
        "authn_core",
        "authn_anon",
        "auth_basic",
        "authz_core",
        "ldap",
        "authnz_ldap",
    ];

    private readonly TempFolder _folder = new();
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false });
    private readonly int _port = Shell.FreePort();
    private readonly Daemon _daemon;

    /// <param name="depth">How many levels of inner groups it follows.</param>
    public Apache(TestDirectory directory, string peopleBase, int depth = 10)
    {
        Lab.Require("apache2");
        var example = File.ReadAllText(Repository.In("config", "apache.conf"))
            .Replace("LDAPOpCacheTTL 10", "LDAPOpCacheEntries 0\nLDAPCacheEntries 0")
            .Replace(
                "AuthBasicProvider ldap",
                $"AuthBasicProvider anon\nAnonymous *\nLDAPReferrals off\nAuthLDAPMaxSubGroupDepth {depth}"
            )
            .Replace(
                "ldaps://ldap.example.com/ou=people,dc=example,dc=com?uid",
                $"{directory.Url}/{peopleBase}?{directory.NameAttribute}"
            )
            .Replace("cn=apache,ou=services,dc=example,dc=com", directory.ServiceDn)
            .Replace("exec:/bin/cat /etc/apache2/ldap.secret", TestDirectory.ServicePassword)
            .Replace("cn=wiki-editors,ou=groups,ou=afs,dc=example,dc=com", "%{unescape:%{QUERY_STRING}}");
        var file = _folder.Write(
            "apache.conf",
            $"""
            {string.Concat(
                Modules.Select(name => $"LoadModule {name}_module /usr/lib/apache2/modules/mod_{name}.so\n")
            )}
            ServerName localhost
            Listen 127.0.0.1:{_port}
            User nobody
            Group nogroup
            PidFile pid
            DefaultRuntimeDir .
            ErrorLog log
            DocumentRoot /usr/share
            LDAPVerifyServerCert off
            {example}
            """
        );
        _daemon = new Daemon(["apache2", "-X", "-d", _folder.Path, "-f", file]);
        Wait.Until(() => Assert.True(File.Exists(_folder["pid"]), _daemon.Log)).GetAwaiter().GetResult();
    }

    public bool Admits(string login, string groupDn)
    {
        using var request = new HttpRequestMessage(
            HttpMethod.Get,
            $"http://127.0.0.1:{_port}/wiki?{Uri.EscapeDataString(groupDn)}"
        );
        request.Headers.Authorization = new AuthenticationHeaderValue(
            "Basic",
            Convert.ToBase64String(Encoding.UTF8.GetBytes($"{login}:any"))
        );
        using var response = _client.Send(request);

        // There is no such page, and only those who are let in learn that.
        Assert.True(
            response.StatusCode is HttpStatusCode.NotFound or HttpStatusCode.Unauthorized,
            File.ReadAllText(_folder["log"])
        );
        return response.StatusCode == HttpStatusCode.NotFound;
    }

    public void Dispose()
    {
        _client.Dispose();
        _daemon.Dispose();
        _folder.Dispose();
    }
}
