using PtsLdap.Settings;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Web.Tests;

/// <summary>
/// A server that follows and publishes to a real OpenLDAP, in which ana, bo and root have the
/// password of the tests. Root is an administrator, and ana has a real name and a mail address.
/// </summary>
internal sealed class Federation : IAsyncDisposable
{
    private const string People = "ou=people,dc=example,dc=com";

    private Federation(Slapd slapd, TestServer server) => (Slapd, Server) = (slapd, server);

    public Slapd Slapd { get; }

    public TestServer Server { get; }

    public static async Task<Federation> StartAsync(
        Action<ServerSettings>? adjust = null,
        TimeProvider? time = null,
        string rules = ""
    )
    {
        var slapd = new Slapd(rules);
        slapd.Edit(
            TestDirectory.Unit(People)
                + string.Concat(
                    ((string[])["ana", "bo", "root"]).Select(name =>
                        $"{slapd.Person($"cn={name},{People}", name)[..^1]}userPassword: {TestDirectory.ServicePassword}\n\n"
                    )
                )
        );
        slapd.Edit(slapd.Group($"cn=Staff,{People}", $"cn=ana,{People}", $"cn=bo,{People}"));
        slapd.Modify($"cn=ana,{People}", "add", "displayName", "Ana Roe");
        slapd.Modify($"cn=ana,{People}", "add", "mail", "roe@example.com");
        var server = await TestServer.StartAsync(
            settings =>
            {
                settings.Directory = new DirectorySettings
                {
                    Url = [slapd.Url],
                    BindDn = slapd.ServiceDn,
                    Password = TestDirectory.ServicePassword,
                    PeopleBase = People,
                    ShowRealNames = true,
                    Publish = new() { Base = $"ou=afs,{slapd.Writable}" },
                    Follow = new()
                    {
                        Users = { Filter = "(uid=*)" },
                        Groups = new() { Base = People },
                        Trusted = ["root"],
                    },
                };
                adjust?.Invoke(settings);
            },
            time
        );
        server.Run("sync run").Ok();
        await server.Store.DoAsync("add system:administrators root");
        return new Federation(slapd, server);
    }

    /// <summary>Puts groups into the directory that look published, and that the store knows nothing of.</summary>
    public void HoldAPlan(int groups = 5)
    {
        Slapd.Edit(
            string.Concat(
                Enumerable
                    .Range(900, groups)
                    .Select(n =>
                        $"dn: cn=old{n},ou=groups,ou=afs,{Slapd.Writable}\nobjectClass: groupOfNames\ncn: old{n}\nmember:\nou: ptsldap:-{n}\n\n"
                    )
            )
        );
        Assert.Equal(2, Server.Run("sync run").Exit);
    }

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        Slapd.Dispose();
    }
}
