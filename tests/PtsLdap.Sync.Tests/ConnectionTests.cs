using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Syntax;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

public sealed class ConnectionTests
{
    [Theory]
    [InlineData("ldaps", null)]
    [InlineData("starttls", null)]
    [InlineData("ldaps, no authority", "is not trusted")]
    [InlineData("starttls, no authority", "is not trusted")]
    [InlineData("another name", "is not for the name 127.0.0.2")]
    [InlineData("plain port", "TLS handshake failed")]
    [InlineData("closed port", "cannot connect")]
    [InlineData("wrong password", "Check Directory.BindDn")]
    [InlineData("wrong base", "it does not exist")]
    public async Task The_certificate_is_checked_and_each_failure_names_its_cause(string how, string? says)
    {
        var slapd = new Slapd();
        await using var site = new Site(slapd);
        await site.AddPeopleAsync("ana");
        var settings = site.Settings;
        settings.Url =
        [
            how switch
            {
                "another name" => slapd.TlsUrl.Replace("0.1", "0.2"),
                "plain port" => slapd.Url.Replace("ldap:", "ldaps:"),
                "closed port" => $"ldap://127.0.0.1:{Shell.FreePort()}",
                ['l', ..] => slapd.TlsUrl,
                _ => slapd.Url,
            },
        ];
        (settings.StartTls, settings.CaFile) = (
            how.StartsWith("starttls", StringComparison.Ordinal),
            how.EndsWith("authority", StringComparison.Ordinal) ? null : slapd.CaFile
        );
        (settings.Password, settings.PeopleBase) = (
            how == "wrong password" ? "wrong" : ServicePassword,
            how == "wrong base" ? $"ou=typo,{site.Root}" : site.People
        );

        var failures = DirectoryCheckup
            .Run(settings, default)
            .Where(finding => !finding.Passed)
            .Select(finding => finding.Detail)
            .ToList();
        Assert.True(
            says is null ? failures is [] : failures is [var only] && only.Contains(says, StringComparison.Ordinal),
            string.Join('\n', failures)
        );
    }

    [Fact]
    public async Task Another_server_takes_over_when_the_first_is_down_or_frozen()
    {
        using var frozen = new Slapd();
        frozen.Signal("STOP");
        await using var site = new Site(new Slapd());
        (site.Settings.Url, site.Settings.Timeout) = (
            [$"ldap://127.0.0.1:{Shell.FreePort()} {frozen.TlsUrl} {frozen.Url}", site.Directory.Url],
            TimeSpan.FromSeconds(1)
        );
        Assert.Equal(site.Directory.Url, (await site.StartAsync()).Server);
        site.AssertConverged();
    }

    [Fact]
    public async Task A_read_that_is_cut_short_is_an_error_and_removes_nothing()
    {
        await using var site = new Site(new Slapd(limited: true));
        site.Settings.Follow = new FollowSettings { Users = { Filter = "(uid=*)" } };
        await site.AddPeopleAsync("ana");
        await site.Store.DoAsync("group team; add team ana");
        await site.StartAsync();
        await site.StopAsync();
        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.AddEntries([.. Enumerable.Range(0, 501).Select(n => $"p{n}")]);

        site.Start();
        await Wait.Until(() =>
            Assert.All(site.Sync.LocalStatus.Directions, direction => Assert.Contains("size limit", direction.Error))
        );
        Assert.Equal($"cn=ana,{site.People}", site.Group("team")!["member"].Single());
        Assert.Null(site.Cell.Get("ana").Link?.Departed);
    }

    [Fact]
    public async Task A_session_that_outlives_its_server_never_reads_as_anonymous()
    {
        await using var site = new Site(new Slapd());
        using var session = site.OpenSession();
        site.Directory.Kill();
        site.Directory.Start();
        for (var attempt = 0; attempt < 3; attempt++)
        {
            Assert.Throws<DirectoryFaultException>(() => session.Exists(Dn.Parse(site.Root)));
        }
    }

    /// <summary>The runtime signals its own threads, for example to collect garbage.</summary>
    [Fact]
    public async Task A_signal_does_not_break_a_call_that_is_waiting()
    {
        await using var site = new Site(new Slapd());
        using var session = site.OpenSession();
        var thread = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        site.Directory.Signal("STOP");
        var reading = Task.Factory.StartNew(
            () =>
                thread.TrySetResult(Path.GetFileName(new FileInfo("/proc/thread-self").LinkTarget!))
                && session.Exists(Dn.Parse(site.Root)),
            TaskCreationOptions.LongRunning
        );

        var id = await thread.Task;
        await Wait.Until(() => Assert.Contains("poll", File.ReadAllText($"/proc/self/task/{id}/wchan")));
        Shell
            .Run(
                "python3",
                "-c",
                $"import ctypes, signal; exit(ctypes.CDLL(None).tgkill({Environment.ProcessId}, {id}, signal.SIGCHLD))"
            )
            .Ok();
        site.Directory.Signal("CONT");
        Assert.True(await reading);
    }

    [Fact]
    public void The_environment_cannot_turn_certificate_checking_off()
    {
        using var slapd = new Slapd();
        using var node = new Node(
            $"Directory__Url={slapd.TlsUrl}",
            $"Directory__BindDn={slapd.ServiceDn}",
            $"Directory__Password={ServicePassword}",
            $"Directory__PeopleBase={slapd.Suffix}",
            $"Directory__Publish__Base={slapd.Writable}"
        );
        node.Environment["LDAPTLS_REQCERT"] = "never";
        Assert.Contains("is not trusted", node.Run("doctor").Output);
    }
}
