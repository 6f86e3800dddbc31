using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

/// <summary>What the account cannot read is unknown: it gives no right, takes none, and is named as a fault.</summary>
public abstract class UnreadableContract(Func<TestDirectory> directory)
{
    protected abstract string LockAttribute { get; }

    protected abstract string LockValue { get; }

    [Fact]
    public async Task A_hidden_lock_brings_nobody_back_and_makes_no_user()
    {
        await using var site = NewSite();
        site.Directory.Modify(site.PersonDn("bo"), "replace", LockAttribute, LockValue);
        await site.Store.DoAsync("user bo");
        await site.StartAsync();
        await site.StopAsync();

        site.AddEntries("cy");
        Hide(site, LockAttribute, site.PersonDn("bo"), site.PersonDn("cy"));
        await site.StartAsync();

        Assert.Equal(UserState.Departed, UserStates.Of(site.Cell.Get("bo")));
        Assert.Null(site.Cell.Find(EntryName.Parse("cy")));
        AssertNamedAsFault(site, LockAttribute);
    }

    [Fact]
    public async Task Hidden_members_stay_in_their_group()
    {
        await using var site = NewSite();
        await site.StartAsync();
        await site.StopAsync();

        Hide(site, "member", site.TeamDn("staff"));
        await site.StartAsync();

        Assert.Equal("ana bo", site.AfsMembers("ldap:staff"));
        AssertNamedAsFault(site, "member");
    }

    [Fact]
    public async Task Changes_are_found_even_if_their_stamps_are_hidden()
    {
        await using var site = NewSite();
        var stamp = site.Directory is SambaAd ? "uSNChanged" : "modifyTimestamp";
        Hide(site, stamp, site.TeamDn("staff"));
        await site.StartAsync();

        site.Directory.Modify(site.TeamDn("staff"), "delete", "member", site.PersonDn("bo"));

        await Wait.Until(() => Assert.Equal("ana", site.AfsMembers("ldap:staff")));
        AssertNamedAsFault(site, stamp);
    }

    protected abstract void Hide(Site site, string attribute, params string[] dns);

    private static void AssertNamedAsFault(Site site, string attribute)
    {
        Assert.True(site.Status.NeedsAttention);
        Assert.Contains(site.Status.Problems, problem =>
            problem.Kind == SyncProblemKind.Unreadable && problem.Name == attribute
        );
        Assert.Contains($"may not read {attribute}", Assert.Single(site.Doctor(), finding => !finding.Passed).Detail);
    }

    private Site NewSite()
    {
        var site = new Site(directory());
        site.Settings.Publish = null;
        site.Follow();
        site.AddEntries("ana", "bo");
        site.AddTeam("staff", site.PersonDn("ana"), site.PersonDn("bo"));
        return site;
    }
}

public sealed class UnreadableOnOpenLdap()
    : UnreadableContract(() => new Slapd(globals: "moduleload ppolicy", online: true))
{
    protected override string LockAttribute => "pwdAccountLockedTime";

    protected override string LockValue => "000001010000Z";

    /// <summary>The right to search is left, so that the attribute is hidden in the least obvious way.</summary>
    protected override void Hide(Site site, string attribute, params string[] dns)
    {
        foreach (var dn in dns)
        {
            var level = dn == site.PersonDn("cy") ? "none" : "search";
            var rule = $"{{0}}to dn.exact=\"{dn}\" attrs={attribute} by * {level}";
            site.Directory.Modify("olcDatabase={1}mdb,cn=config", "add", "olcAccess", rule);
        }
    }
}

[Collection(nameof(Ds389))]
public sealed class UnreadableOn389() : UnreadableContract(Ds389.Get)
{
    protected override string LockAttribute => "nsAccountLock";

    protected override string LockValue => "true";

    protected override void Hide(Site site, string attribute, params string[] dns)
    {
        var rule =
            $"(targetattr=\"{attribute}\")(version 3.0; acl \"hidden\"; deny (read, search) userdn=\"ldap:///all\";)";
        Array.ForEach(dns, dn => site.Directory.Modify(dn, "add", "aci", rule));
    }
}

[Collection(nameof(SambaAd))]
public sealed class UnreadableOnActiveDirectory() : UnreadableContract(SambaAd.Get)
{
    protected override string LockAttribute => "userAccountControl";

    protected override string LockValue => "546";

    /// <summary>The entry of the ACL denies the account the right to read one attribute.</summary>
    protected override void Hide(Site site, string attribute, params string[] dns)
    {
        var schemaId = attribute switch
        {
            "member" => "bf9679c0-0de6-11d0-a285-00aa003049e2",
            "uSNChanged" => "bf967a6f-0de6-11d0-a285-00aa003049e2",
            _ => "bf967a68-0de6-11d0-a285-00aa003049e2",
        };
        Array.ForEach(dns, dn => SambaAd.AddToAcl(dn, $"(OD;;RP;{schemaId};;$sid)"));
    }
}
