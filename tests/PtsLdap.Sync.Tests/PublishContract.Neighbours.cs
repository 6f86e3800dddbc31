using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Sync.Tests;

/// <summary>Publishing beside people who move, and entries that others have made.</summary>
public abstract partial class PublishContract
{
    [Fact]
    public async Task A_person_who_has_moved_or_gone_since_the_last_full_read_is_not_written_back()
    {
        await using var site = new Site(directory());
        await site.AddPeopleAsync("ana", "bo", "cy", "di", "ed");
        await site.Store.DoAsync(
            "group team; group last; add team ana; add team bo; add team di; add team ed; add last bo"
        );
        await site.StartAsync();
        var unit = $"ou=moved,{site.People}";
        site.Directory.Edit(Unit(unit));
        site.Directory.Rename(site.PersonDn("ana"), "cn=ana", unit);
        site.Directory.Rename(site.PersonDn("di"), "cn=di", unit);
        site.Directory.Rename(site.PersonDn("ed"), "cn=ed", unit);
        site.Directory.Delete(site.PersonDn("bo")).Ok();

        await site.DoAsync("add team cy; remove team di; delete ed");
        var members = site.Group("team")!["member"];
        Assert.Contains(site.PersonDn("cy"), members, StringComparer.OrdinalIgnoreCase);
        Assert.Equal("ana bo cy", site.Members("team"));
        Assert.False(site.Status.NeedsAttention);

        await site.RunAsync();
        Assert.Contains($"cn=ana,{unit}", site.Group("team")!["member"], StringComparer.OrdinalIgnoreCase);
        Assert.Contains(
            $"cn=bo,ou=members,{site.Base}",
            site.Group("last")!["member"],
            StringComparer.OrdinalIgnoreCase
        );
        Assert.Empty(site.Drift);
    }

    [Fact]
    public async Task A_suspended_user_is_neither_member_nor_owner_until_they_return()
    {
        await using var site = new Site(directory());
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync(
            "user ana.admin; group ana:team; add ana:team ana; add ana:team ana.admin; add ana:team bo"
        );
        await site.StartAsync();

        await SetContestedAsync(true);
        Assert.Equal("bo", site.Members("ana:team"));
        Assert.Empty(site.Group("ana:team")![site.Directory.OwnerAttribute]);
        Assert.Empty(site.Directory.Search($"ou=members,{site.Base}", "(cn=ana.admin)"));

        await SetContestedAsync(false);
        site.AssertConverged();
        Assert.Empty(site.Drift);

        async Task SetContestedAsync(bool isContested)
        {
            foreach (var user in new[] { site.Cell.Get("ana"), site.Cell.Get("ana.admin") })
            {
                Command contest = new SetMatch(user.Id, DirectoryLink.ToNobody with { Contested = true });
                await site.Store.ExecuteAsync(isContested ? contest : new SetLink(user.Id, Link: null), Cells.Root);
            }

            await Wait.Until(() => Assert.Equal(0, site.Status.LagChanges));
        }
    }

    [Fact]
    public async Task An_entry_of_an_older_tool_is_adopted_after_a_preview_and_keeps_its_identity()
    {
        await using var site = new Site(directory());
        site.Settings.Safeguards.MaxMembers = 0;
        await site.AddPeopleAsync("ana", "bo");
        site.Directory.Edit(
            Unit(site.Base)
                + Unit($"ou=groups,{site.Base}")
                + site.Directory.Group(site.GroupDn("legacy"), site.PersonDn("bo"))
        );
        var before = site.Group("legacy")!;
        await site.Store.DoAsync("group legacy; add legacy ana; group outer; add outer legacy");
        Assert.Contains("sync adopt", (await site.StartAsync()).Problems.Single().Message);

        var preview = (
            await site.Sync.Adoption.AdoptAsync(new AdoptionRequest([]), Cells.Root, default)
        ).Value.Single();
        Assert.Contains(preview.Lines, line =>
            line.StartsWith('-') && line.Contains("cn=bo", StringComparison.OrdinalIgnoreCase)
        );
        Assert.Equal("bo", site.Members("legacy"));
        Assert.NotNull(
            (await site.Sync.Adoption.AdoptAsync(new AdoptionRequest(["outer"]), Cells.Root, default)).Refusal
        );

        await site.Sync.Adoption.AdoptAsync(new AdoptionRequest(["legacy"], Apply: true), Cells.Root, default);
        site.AssertConverged();
        Assert.False(site.Status.NeedsAttention);
        Assert.Equal(
            before[site.Directory.Uuid].Concat(before["objectSid"]),
            site.Group("legacy")![site.Directory.Uuid].Concat(site.Group("legacy")!["objectSid"])
        );
        Assert.Single(site.Store.AllRows(), row => row.Event == JournalEvent.DirectoryEntryAdopted);
        Assert.Empty(site.Drift);
    }
}
