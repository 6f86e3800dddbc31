using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

/// <summary>Changes to groups that are too large to be read for each one.</summary>
public sealed class MemberScopeTests
{
    private const int Members = 600;

    /// <summary>A full run reads everything, so it finds whatever the partial runs have got wrong.</summary>
    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    public async Task After_random_changes_a_full_run_finds_nothing_to_do(int seed, bool flatten)
    {
        await using var site = await LargeSiteAsync(new Slapd(bis: flatten));
        site.Publish.Flatten = flatten;
        site.Publish.PosixGroups = true;
        site.Publish.Exclude = ["hidden"];
        await site.Store.DoAsync("group outer; group inner; group hidden; user 192.0.2.7; add outer big");
        await site.StartAsync();

        var random = new Random(seed);
        string[] groups = ["big", "big", "outer", "inner", "hidden"];
        string[] members = ["u0", "u1", "u2", "192.0.2.7", "inner", "hidden"];
        for (var step = 0; step < 150; step++)
        {
            var group = groups[random.Next(groups.Length)];
            var member = members[random.Next(members.Length)];
            var isMember = site.Cell.MembersOf(site.Cell.Get(group).Id).Contains(site.Cell.Get(member).Id);
            if (group != member)
            {
                await site.DoAsync($"{(isMember ? "remove" : "add")} {group} {member}");
            }

            if (step % 15 == 14)
            {
                Assert.Equal(new RunCounts(), await site.RunAsync());
            }
        }

        Assert.Empty(site.Drift);
    }

    [Fact]
    public async Task The_group_is_read_neither_for_a_change_nor_for_its_echo_unless_someone_else_has_written()
    {
        await using var site = await LargeSiteAsync(new Slapd());
        using var proxy = new LdapProxy(site.Directory.Url, asWindows: true);
        site.Settings.Url = [proxy.Url];
        site.WatchEdits();
        await site.Store.DoAsync("group outer; add outer big; group small; user u1000");
        await site.StartAsync();
        var sentBefore = proxy.MembersSent;

        await site.DoAsync("remove big u1");
        await site.DoAsync("remove big u2");
        site.Directory.Modify(site.GroupDn("small"), "add", "member", site.PersonDn("u1"));
        await Wait.Until(() => Assert.Equal("", site.Members("small")));
        Assert.InRange(proxy.MembersSent - sentBefore, 1, 50);

        site.Directory.Modify(site.GroupDn("big"), "add", "member", site.PersonDn("u1"));
        await site.DoAsync("remove big u3");
        await Wait.Until(site.AssertConverged);
        Assert.Equal(["small", "big"], site.Drift.Select(row => row.Entry?.Name));
    }

    private static async Task<Site> LargeSiteAsync(Slapd slapd)
    {
        var site = new Site(slapd);
        site.AddEntries([.. Enumerable.Range(0, Members).Select(n => $"u{n}")]);
        await site.Store.DoAsync("group big");
        await site.Store.FillAsync("big", Members);
        return site;
    }
}
