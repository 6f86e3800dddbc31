using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

/// <summary>A browser, with the lab's KDC, file server and Samba.</summary>
public sealed class RealPartsBrowserTests
{
    [Fact]
    public async Task An_owner_signs_in_with_Kerberos_and_her_removal_reaches_the_file_server()
    {
        Lab.Require();
        using var keys = new TempFolder();
        Shell
            .Run(
                "bash",
                "-c",
                $"kadmin.local addprinc -randkey HTTP/afs.localhost; kadmin.local ktadd -k {keys["keytab"]} HTTP/afs.localhost"
            )
            .Ok();
        using var node = await new Node(
            $"SignIn__KeytabFile={keys["keytab"]}",
            "Afs__ConfigDirectory=/etc/openafs/server"
        ).StartAsync();
        const string Cell = """
            set -e
            pts createuser -name chief olga fay -localauth
            pts adduser chief system:administrators -localauth
            pts creategroup olga:team -owner olga -localauth
            pts adduser fay olga:team -localauth
            start-fileserver
            as-user chief fs setacl /afs olga:team write system:anyuser l
            as-user olga true
            """;
        Shell.Run("bash", "-c", Cell).Ok();
        using var rights = new Daemon(["as-user", "fay", "acl", "watch"]);
        await Wait.Until(() => Assert.EndsWith("rlidwk", rights.Log));
        await using var browser = await OwnBrowser.StartAsync($"{Lab.Folder}/users/olga@EXAMPLE.COM/tickets");

        await browser.Page.GotoAsync($"http://afs.localhost:{new Uri(node.Url).Port}/signin");
        await browser.PressAsync("Sign in with Kerberos", AriaRole.Link);
        await browser.PressAsync("olga:team", AriaRole.Link);
        await browser.Page.GetByLabel("Remove fay").DblClickAsync();

        await Expect(browser.Main).ToContainTextAsync("Removed: fay from olga:team.");
        await Wait.Until(() => Assert.EndsWith("\nl", rights.Log));
    }

    [Fact]
    public async Task The_help_desk_sees_what_a_new_hire_gets_and_settles_a_conflict_on_Samba()
    {
        var samba = SambaAd.Get();
        var (people, dn) = ($"ou=staff,{samba.Suffix}", $"cn=kim,ou=staff,{samba.Suffix}");
        samba.Edit(
            TestDirectory.Unit(people)
                + samba.Person(dn, "kim")
                + samba.Person($"cn=lee,{people}", "lee")
                + samba.Group($"cn=sales,{people}", dn)
        );
        await using var server = await TestServer.StartAsync(settings =>
            settings.Directory = new()
            {
                Url = [samba.Url],
                CaFile = samba.CaFile,
                BindDn = samba.ServiceDn,
                Password = TestDirectory.ServicePassword,
                PeopleBase = people,
                Follow = new()
                {
                    Users = { Filter = "(objectClass=user)" },
                    Groups = new() { Base = people },
                },
            }
        );
        server.Run("sync run").Ok();
        var id = server.Store.CellNow.Get("kim").Id;
        samba.Delete(dn).Ok();
        samba.Edit(samba.Person(dn, "kim"));
        samba.Modify(dn, "add", "displayName", "Kim New");
        samba.Modify($"cn=sales,{people}", "add", "member", dn);
        server.Run("sync run");
        await server.Store.DoAsync("user chief; add system:administrators chief");
        await using var browser = await OwnBrowser.StartAsync();

        await browser.Page.GotoAsync(server.Run("token create chief --link").Ok().TrimEnd());
        await browser.Page.GotoAsync($"{server.Url}/users/{id}");
        await browser.PressAsync("It is another", AriaRole.Link);
        await Expect(browser.Main).ToContainTextAsync("Kim New");
        await Expect(browser.Main).ToContainTextAsync("list it there: ldap:sales");
        await browser.PressAsync("Confirm");

        await Expect(browser.Page.GetByRole(AriaRole.Status))
            .ToContainTextAsync("Your decision is saved. Following has run");
        var cell = server.Store.CellNow;
        Assert.NotEqual(id, cell.Get("kim").Id);
        Assert.Equal([cell.Get("kim").Id], cell.MembersOf(cell.Get("ldap:sales").Id));
    }
}
