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
    public async Task The_group_is_not_read_for_one_change_unless_it_is_not_as_it_was_published()
    {
        await using var site = await LargeSiteAsync(new Slapd());
        await site.StartAsync();

        // A run that read the group would put this member back.
        site.Directory.Modify(site.GroupDn("big"), "delete", "member", site.PersonDn("u5"));
        await site.DoAsync("remove big u1");
        Assert.Equal(Members - 2, site.Group("big")!["member"].Length);

        site.Directory.Modify(site.GroupDn("big"), "delete", "member", site.PersonDn("u2"));
        await site.DoAsync("remove big u2; remove big u3");
        site.AssertConverged();
        Assert.False(site.Status.NeedsAttention);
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
