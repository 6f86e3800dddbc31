using System.Globalization;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests.Differential;

/// <summary>
/// Makes random edits in a real directory, and after each compares every CPS with the directory's own answer. It uses
/// the default settings and the manual's account, and asks for no full run until the end.
/// </summary>
public abstract class DirectoryDifferential
{
    private const int Steps = 16;
    private const int SeedsAtOnce = 5;

    protected static int[] Seeds =>
        [
            .. Enumerable.Range(
                1,
                int.Parse(
                    Environment.GetEnvironmentVariable("PTSLDAP_DIRECTORY_SEEDS") ?? "1",
                    CultureInfo.InvariantCulture
                )
            ),
        ];

    protected static Task CompareAsync(IEnumerable<int> seeds, Func<int, Site> newSite) =>
        Parallel.ForEachAsync(seeds, new ParallelOptions { MaxDegreeOfParallelism = SeedsAtOnce }, async (seed, _) =>
        {
            await using var site = newSite(seed);
            await CompareAsync(
                site,
                site.Directory is SambaAd ? new WindowsOrganisation(site, seed) : new UnixOrganisation(site, seed),
                seed
            );
        });

    private static async Task CompareAsync(Site site, RandomOrganisation organisation, int seed)
    {
        organisation.Build();
        site.Settings.Publish = null;
        site.Settings.Follow = new FollowSettings
        {
            Users = { Filter = organisation.UsersFilter },
            Groups = new FollowedGroups { Base = site.Teams },
        };
        await site.StartAsync();
        var link = new GroupLinkRequest([new GroupPair("physics", Filter: RandomOrganisation.InPhysics)], Apply: true);
        Assert.Null((await site.Sync.Links.LinkGroupsAsync(link, Cells.Root, default)).Refusal);
        var lastFullRun = site.Status.Runs.First(run => run.Full);

        List<string> story = [$"Seed {seed}:"];
        Assert.Contains(organisation.AskDirectory().Values, groups => groups.Split(' ').Length >= 7);
        for (var step = 0; step < Steps; step++)
        {
            story.Add(await organisation.EditAsync());
            await AwaitAgreementAsync(site, organisation, story);
        }

        TestContext.Current.SendDiagnosticMessage(string.Join('\n', story));
        Assert.Same(lastFullRun, site.Status.Runs.FirstOrDefault(run => run.Full) ?? lastFullRun);
        await site.RunAsync();
        Assert.DoesNotContain("polls missed", site.Log.ToString());
        Assert.False(site.Status.NeedsAttention, site.Log.ToString());
    }

    /// <summary>A server may finish an edit in the background, so it is asked again if the cell keeps disagreeing.</summary>
    private static Task AwaitAgreementAsync(Site site, RandomOrganisation organisation, List<string> story)
    {
        var expected = "";
        var askedAt = 0L;
        return Wait.Until(
            () =>
            {
                if (askedAt == 0 || TimeProvider.System.GetElapsedTime(askedAt).TotalSeconds > 4)
                {
                    expected = string.Join('\n', organisation.AskDirectory());
                    askedAt = TimeProvider.System.GetTimestamp();
                }

                var actual = string.Join('\n', AskCell(site, organisation));
                Assert.True(
                    expected == actual,
                    $"{string.Join('\n', story)}\nThe directory:\n{expected}\nThe cell:\n{actual}\n{site.Log}"
                );
            },
            TimeSpan.FromSeconds(40)
        );
    }

    private static SortedDictionary<string, string> AskCell(Site site, RandomOrganisation organisation)
    {
        var cell = site.Cell;
        var view = new CellView(cell, site.Store.Policy, Caller.Superuser);
        var answers = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (var user in cell.Entries.Where(UserNames.CanBeAPerson))
        {
            var cps = view.CpsOf(user.Id).Value;
            var groups = cps.Select(cell.Find)
                .OfType<Entry>()
                .Where(entry => entry.IsFollowedGroup)
                .Select(group => $"{group.Name}");
            if (cps.Contains(user.Id))
            {
                var compared = groups.Where(name => organisation.IsCompared(name.Split(':')[^1]));
                answers[$"{user.Name}"] = string.Join(' ', compared.Order(StringComparer.Ordinal));
            }
        }

        return answers;
    }
}

public sealed class DifferentialOnOpenLdap : DirectoryDifferential
{
    private const string Account = "dn.exact=cn=ptsldap,dc=example,dc=com";

    /// <summary>Every second server keeps a contextCSN.</summary>
    [Fact]
    public Task Every_CPS_is_what_the_directory_says()
    {
        Lab.Require();
        return CompareAsync(Seeds, seed => new Site(NewServer(hasCounter: seed % 2 == 0)));
    }

    private static Slapd NewServer(bool hasCounter)
    {
        var manual = File.ReadAllLines(Repository.In("docs", "openldap.md"));
        var readable = manual.Where(line => line.StartsWith("access to attrs=", StringComparison.Ordinal));
        var rules = $"""
            {string.Join('\n', readable.Select(rule => $"{rule} by {Account} read by * break"))}
            access to attrs=memberOf by {Account} read by * break
            access to * by {Account} none by * break
            overlay memberof
            overlay refint
            refint_attributes member
            refint_nothing cn=ptsldap,dc=example,dc=com
            overlay dynlist
            dynlist-attrset groupOfURLs memberURL member
            overlay ppolicy
            ppolicy_default cn=policy,dc=example,dc=com
            {(hasCounter ? "overlay syncprov" : "")}
            """;
        const string Policy =
            "dn: cn=policy,dc=example,dc=com\nobjectClass: device\nobjectClass: pwdPolicy\ncn: policy\n"
            + "pwdAttribute: userPassword\npwdLockout: TRUE\n\n";
        const string Modules = "moduleload ppolicy\nmoduleload dynlist\ninclude /etc/ldap/schema/dyngroup.schema";
        return new Slapd(rules, Policy, globals: Modules, bis: true, mayPublish: false);
    }
}

public sealed class DifferentialOn389 : DirectoryDifferential
{
    /// <summary>For every second seed, the server counts its changes.</summary>
    [Fact]
    public async Task Every_CPS_is_what_the_directory_says()
    {
        var directory = new Ds389("differential", 7389);
        try
        {
            directory.AddServiceAccount(mayPublish: false);
            var mayReadMemberOf =
                $"(targetattr=\"memberOf\")(version 3.0; acl \"filter\"; allow (read, search) userdn=\"ldap:///{directory.ServiceDn}\";)";
            directory.Modify(directory.Suffix, "add", "aci", mayReadMemberOf);
            directory.EnablePlugins("MemberOf Plugin", "referential integrity postoperation");
            await CompareAsync(Seeds.Where(seed => seed % 2 == 1), _ => new Site(directory) { CleansUp = false });

            directory.EnablePlugins("USN");
            await CompareAsync(Seeds.Where(seed => seed % 2 == 0), _ => new Site(directory) { CleansUp = false });
        }
        finally
        {
            directory.Signal("KILL");
        }
    }
}

[Collection(nameof(SambaAd))]
public sealed class DifferentialOnActiveDirectory : DirectoryDifferential
{
    [Fact]
    public Task Every_CPS_is_what_the_directory_says() => CompareAsync(Seeds, _ => new Site(SambaAd.Get()));
}
