using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Ldap.Syntax;

namespace PtsLdap.Sync.Tests;

/// <summary>The position of an Active Directory controller. The lab has only one, so the other is written in.</summary>
[Collection(nameof(SambaAd))]
public sealed class ControllerPositionTests
{
    private const string OtherController = "11111111-2222-3333-4444-555555555555";

    // Samba's own encoder makes the vector, as it would after replicating from another controller.
    private const string WriteVector = """
        import sys, ldb
        from samba import ndr, param
        from samba.auth import system_session
        from samba.dcerpc import drsblobs, drsuapi, misc
        from samba.samdb import SamDB
        lab, guid, usn = sys.argv[1:]
        settings = param.LoadParm()
        settings.load(f"{lab}/samba/etc/smb.conf")
        database = SamDB(f"{lab}/samba/private/sam.ldb", session_info=system_session(), lp=settings)
        cursor = drsuapi.DsReplicaCursor2()
        cursor.source_dsa_invocation_id, cursor.highest_usn = misc.GUID(guid), int(usn)
        vector = drsblobs.replUpToDateVectorBlob()
        vector.version = 2
        vector.ctr.count, vector.ctr.cursors = 1, [cursor]
        change = ldb.Message(database.get_default_basedn())
        change["replUpToDateVector"] = ldb.MessageElement(ndr.ndr_pack(vector), ldb.FLAG_MOD_REPLACE, "replUpToDateVector")
        database.modify(change, ["relax:0"])
        """;

    [Fact]
    public async Task A_controller_is_current_only_once_it_has_the_changes_of_the_one_that_was_followed()
    {
        await using var site = new Site(SambaAd.Get());
        using var session = site.OpenSession();
        var followed = new ServerPosition(
            "ldaps://other:636",
            new Dictionary<string, string> { [$"{OtherController} in dc=ad,dc=test"] = "usn 0000000000000005000" }
        );

        Assert.Equal(Freshness.Diverged, PositionWith(usn: 999).ComparedWith(followed));
        var before = PositionWith(usn: 5_000);
        Assert.Equal(Freshness.Current, before.ComparedWith(followed));

        site.AddEntries($"p{Random.Shared.Next()}");
        Assert.Equal(Freshness.Behind, before.ComparedWith(PositionReader.Read(session, [Dn.Parse(site.Root)])));

        ServerPosition PositionWith(int usn)
        {
            Shell.Run("/usr/bin/python3", "-c", WriteVector, Lab.Folder!, OtherController, $"{usn}").Ok();
            return PositionReader.Read(session, [Dn.Parse(site.Root)]);
        }
    }

    [Theory]
    [InlineData("a", 11, true)]
    [InlineData("a", 9, false)]
    [InlineData("b", 11, false)]
    public void A_poll_goes_on_only_within_one_count(string invocationId, long usn, bool continues) =>
        Assert.Equal(continues, new ControllerUsn(invocationId, usn).Continues(new ControllerUsn("a", 10)));
}
