using PtsLdap.Sync.Operations;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>A run that looks only at what has changed must plan exactly what a run over everything plans.</summary>
public sealed class ScopeModelTests
{
    private const int Steps = 40;

    [Fact]
    public async Task A_partial_plan_equals_the_plan_from_the_whole_mirror()
    {
        var partialRuns = 0;
        foreach (var seed in Enumerable.Range(1, ModelLives.Seeds))
        {
            var site = new ModelSite(seed);
            var random = new Random(seed);
            site.Sync.ComparesScopes = true;
            await site.StartAsync();
            for (var step = 0; step < Steps; step++)
            {
                if (random.Next(2) == 0)
                {
                    await site.StepAsync();
                }
                else
                {
                    site.Story.Add(EditGroups(site, random));
                    await site.RunAsync(approves: false);
                }

                Assert.True(
                    site.Sync.ScopeDifferences.Count == 0,
                    string.Join('\n', [$"Seed {seed}:", .. site.Story, .. site.Sync.ScopeDifferences])
                );
            }

            partialRuns += site.Sync.PartialRuns;
        }

        Assert.True(partialRuns > ModelLives.Seeds * Steps / 3, $"Only {partialRuns} runs were partial.");
    }

    /// <summary>It edits only groups of its own, since the site counts on the first three.</summary>
    private static string EditGroups(ModelSite site, Random random)
    {
        var directory = site.Directory;
        var own = directory.Groups.FindAll(group => group.Name.StartsWith("team", StringComparison.Ordinal));
        var name = $"team{random.Next(8)}";
        if (own.Count < 4)
        {
            directory.AddGroup(name).Members.UnionWith(directory.People.Where(_ => random.Next(4) == 0));
            return $"{name} is made";
        }

        var group = own[random.Next(own.Count)];
        var other = directory.Groups[random.Next(directory.Groups.Count)];
        var person = directory.People[random.Next(directory.People.Count)];
        switch (random.Next(12))
        {
            case < 4:
                var isIn = !other.InnerDns.Remove(group.Dn) && other.InnerDns.Add(group.Dn);
                return $"{group.Name} is in {other.Name}: {isIn}";
            case 4:
                group.IsDistributionGroup = !group.IsDistributionGroup;
                return $"{group.Name} is a distribution group: {group.IsDistributionGroup}";
            case 5:
                person.PrimaryGroup = group.Uuid;
                return $"{group.Name} is the primary group of {person}";
            case 6:
                directory.Groups.Remove(group);
                return $"{group.Name} is deleted";
            case 7:
                group.HasHiddenMembers = !group.HasHiddenMembers;
                return $"{group.Name} hides its members: {group.HasHiddenMembers}";
            case 8:
                var id = site.Sync.Cell.TiedTo(group.Uuid).FirstOrDefault();
                site.Sync.Resolve(site.Sync.Cell.Find(id)?.Link is null ? Verdict.Link : Verdict.Unlink, id);
                return $"{group.Name} is linked or unlinked";
            case 9:
                other.InnerDns.Clear();
                return $"{other.Name} loses its inner groups";
            default:
                var story = $"{group.Name} becomes {name}";
                group.Name = name;
                return story;
        }
    }
}
