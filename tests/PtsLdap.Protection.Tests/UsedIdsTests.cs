using PtsLdap.Protection.Recovery;

namespace PtsLdap.Protection.Tests;

public sealed class UsedIdsTests
{
    private static readonly Cell Earlier = Cell.Initial.After(
        "user ana; user bo; group system:authuser@other.example system:administrators"
    );

    [Fact]
    public void No_id_that_was_used_later_is_allocated_again()
    {
        var later = Earlier.After("user cy; group payroll; user gone; delete gone; user eve@other.example");
        var kept = Keep(later).Cell.After("user dee; group guests; user fay@other.example");
        Assert.All(["dee", "guests", "fay@other.example"], name => Assert.False(later.WasEverUsed(kept.Get(name).Id)));
    }

    [Fact]
    public void A_margin_passes_over_ids_that_nothing_remembers()
    {
        var later = Earlier.After("user cy; group payroll; user eve@other.example");
        var kept = new UsedIds().KeepInEarlierState(Earlier, IdMargins.Of(100)).Cell;
        kept = kept.After("user dee; group guests; user fay@other.example");
        Assert.All(["dee", "guests", "fay@other.example"], name => Assert.False(later.WasEverUsed(kept.Get(name).Id)));
    }

    [Theory]
    [InlineData("rename ana anna; user ana", "anna bo")]
    [InlineData("delete ana; user ana", "former-user-1 bo")]
    [InlineData("rename ana x; rename bo ana; rename x bo", "bo ana")]
    [InlineData("rename ana anna", "ana bo")]
    public void A_login_that_has_changed_hands_does_not_get_its_old_id_back(string script, string names)
    {
        var kept = Keep(Earlier.After(script));
        Assert.Equal(names, $"{kept.Cell.Find(new EntryId(1))?.Name} {kept.Cell.Find(new EntryId(2))?.Name}");
        Assert.Equal(names != "ana bo", kept.Warnings.Count > 0);
    }

    [Fact]
    public void After_a_rehearsal_only_an_id_that_OpenAFS_cannot_have_used_goes_back_to_its_directory_entry()
    {
        var rehearsal = Earlier;
        foreach (var name in new[] { "first", "second" })
        {
            var group = new CreateGroup(EntryName.Parse($"ldap:{name}")) { Link = new DirectoryLink(name, "cn=x") };
            rehearsal = group.Decide(rehearsal, new Policy(), Caller.Sync).Value.After;
        }

        var final = Earlier.After("group short-lived; delete short-lived");
        final = Cell.Load([.. final.Entries], memberships: [], retired: [], final.MaxIds, final.LastSerial);
        var ids = new UsedIds();
        ids.Add(rehearsal);

        var holders = ids.KeepInOtherCell(final).FormerHolders;
        Assert.Null(holders[rehearsal.Get("ldap:first").Id].Uuid);
        Assert.Equal("second", holders[rehearsal.Get("ldap:second").Id].Uuid);
    }

    private static KeptIds Keep(Cell later)
    {
        var ids = new UsedIds();
        ids.Add(later);
        return ids.KeepInEarlierState(Earlier, margins: default);
    }
}
