using System.Globalization;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>Lives through many random histories of a site, and asks for faults after every step.</summary>
internal static class ModelLives
{
    private const int Steps = 60;
    private const int QuickSeeds = 100;

    private static readonly LocalRealms Realms = new("example.com", [], []);

    public static int Seeds =>
        int.TryParse(
            Environment.GetEnvironmentVariable("PTSLDAP_MODEL_SEEDS"),
            CultureInfo.InvariantCulture,
            out var seeds
        )
            ? seeds
            : QuickSeeds;

    /// <param name="invariants">Each gives its faults. They share the histories, which cost far more than the checks.</param>
    public static Task CheckEveryStepAsync(params Func<ModelSite, IEnumerable<string>>[] invariants) =>
        CheckEveryStepAsync(site => Task.FromResult(invariants.SelectMany(findFaults => findFaults(site))));

    public static async Task CheckEveryStepAsync(Func<ModelSite, Task<IEnumerable<string>>> findFaults)
    {
        for (var seed = 1; seed <= Seeds; seed++)
        {
            var site = new ModelSite(seed);
            await site.StartAsync();
            for (var step = 0; step < Steps; step++)
            {
                await site.StepAsync();
                if ((await findFaults(site)).FirstOrDefault() is { } fault)
                {
                    Assert.Fail($"Seed {seed}: {fault}, after:\n{string.Join('\n', site.Story)}");
                }
            }
        }
    }

    /// <summary>The id that a ticket for a name gives, with pts or on a file server, or null if it gives none.</summary>
    public static EntryId? IdReachedBy(string name, Cell cell, Policy policy) =>
        new CellView(cell, policy, Caller.FileServer).IdOf(EntryName.Parse(name), Realms)
        ?? new CellView(cell, policy, new Caller.Local(name)).CallerId;
}
