using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Settings;
using PtsLdap.Sync;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Commands;

/// <summary>
/// <c>ptsldap sync plan</c> and <c>ptsldap sync passed-over</c>. They ask the server, or work by themselves if none
/// runs.
/// </summary>
internal static class SyncPlanCommands
{
    private const string WithoutServer =
        "With --config, or if no server runs, it reads the store and the directory itself.";

    public static Verb BuildPlan()
    {
        var ldif = new Option<bool>("--ldif")
        {
            Description = "Print the changes to the directory as LDIF, and the rest as comments.",
        };
        var command = NewCommand("plan", $"Show what a run would do. Changes nothing. {WithoutServer}");
        command.Add(ldif);
        return command.Runs(call => ShowPlans(call, call.ValueOf(ldif)));
    }

    public static Verb BuildPassedOver()
    {
        var command = NewCommand(
            "passed-over",
            $"List what the sync does not use of the directory, and why. {WithoutServer}"
        );
        return command.Runs(ShowPassedOver);
    }

    private static Verb NewCommand(string name, string description) =>
        new(name, description) { Options.Json, Options.Url, Options.Data, Options.Config };

    private static void ShowPlans(CommandCall call, bool wantsLdif) =>
        call.Show(GetPlans(call, wantsLdif), (terminal, plans) =>
            SyncOutput.PrintPlans(terminal, RequireAny(plans), wantsLdif)
        );

    private static void ShowPassedOver(CommandCall call)
    {
        // Both directions may pass over the same referral.
        var plans = RequireAny(GetPlans(call, wantsLdif: false));
        var passedOver = plans.SelectMany(plan => plan.PassedOver).DistinctBy(one => (one.Name, one.Reason));
        call.Show(passedOver.ToList(), SyncOutput.PrintPassedOver);
    }

    private static IReadOnlyList<PlanReport> RequireAny(IReadOnlyList<PlanReport> plans) =>
        plans.Count > 0 ? plans : throw new UserException(SyncOutput.NoDirectoryMessage);

    private static IReadOnlyList<PlanReport> GetPlans(CommandCall call, bool wantsLdif)
    {
        if (call.ValueOf(Options.Config) is not null)
        {
            return PlanHere(call, call.ReadSettings(), wantsLdif);
        }

        try
        {
            var api = call.Api;
            var path = $"sync/plan?ldif={wantsLdif}";
            return call.Terminal.WithProgress("Comparing", _ =>
                api.SendAndWait<IReadOnlyList<PlanReport>>(HttpMethod.Get, path)
            );
        }
        catch (NoServerException unreachable) when (call.ValueOf(Options.Url) is null)
        {
            var settings = call.ReadSettings();
            if (settings.Directory is null)
            {
                throw new UserException(
                    $"{unreachable.Message} To plan without a server, give its settings with --config."
                );
            }

            return PlanHere(call, settings, wantsLdif);
        }
    }

    private static IReadOnlyList<PlanReport> PlanHere(CommandCall call, ServerSettings settings, bool wantsLdif)
    {
        if (settings.Directory is not { } directory)
        {
            return [];
        }

        var data = call.Data.Path;
        var database = new Database(settings.Store, data, TimeProvider.System);
        var place = database.IsShared ? $"in {database.Provider}" : $"in {data}";
        call.Terminal.WriteError(
            database.Exists
                ? $"ptsldap: Planned without a server, from the store {place}."
                : $"ptsldap: There is no store {place} yet, so this is the plan for a new cell."
        );
        return call.Terminal.WithProgress("Comparing", _ =>
            OfflinePlan.Make(database, settings.ToPolicy(), directory, wantsLdif, CancellationToken.None)
        );
    }
}
