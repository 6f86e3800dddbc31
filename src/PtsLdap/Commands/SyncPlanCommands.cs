using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Storage;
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

    public static Verb BuildPlan(Terminal terminal)
    {
        var ldif = new Option<bool>("--ldif")
        {
            Description = "Print the changes to the directory as LDIF, and the rest as comments.",
        };
        var command = NewCommand("plan", $"Show what a run would do. Changes nothing. {WithoutServer}");
        command.Add(ldif);
        command.SetAction(parsed => ShowPlans(parsed, terminal, parsed.GetValue(ldif)));
        return command;
    }

    public static Verb BuildPassedOver(Terminal terminal)
    {
        var command = NewCommand(
            "passed-over",
            $"List what the sync does not use of the directory, and why. {WithoutServer}"
        );
        command.SetAction(parsed => ShowPassedOver(parsed, terminal));
        return command;
    }

    private static Verb NewCommand(string name, string description) =>
        new(name, description) { Options.Json, Options.Url, Options.Data, Options.Config };

    private static void ShowPlans(ParseResult parsed, Terminal terminal, bool wantsLdif)
    {
        var plans = GetPlans(parsed, terminal, wantsLdif);
        if (parsed.WantsJson())
        {
            terminal.WriteJson(plans);
            return;
        }

        foreach (var plan in RequireAny(plans))
        {
            SyncOutput.PrintPlan(terminal, plan, wantsLdif);
        }
    }

    private static void ShowPassedOver(ParseResult parsed, Terminal terminal)
    {
        // An older server sends no list. Both directions may pass over the same referral.
        var plans = RequireAny(GetPlans(parsed, terminal, wantsLdif: false));
        var passedOver = plans
            .SelectMany(plan => plan.PassedOver ?? [])
            .DistinctBy(one => (one.Name, one.Reason))
            .ToList();
        if (parsed.WantsJson())
        {
            terminal.WriteJson(passedOver);
        }
        else
        {
            SyncOutput.PrintPassedOver(terminal, passedOver);
        }
    }

    private static IReadOnlyList<PlanReport> RequireAny(IReadOnlyList<PlanReport> plans) =>
        plans.Count > 0 ? plans : throw new UserException(SyncOutput.NoDirectoryMessage);

    private static IReadOnlyList<PlanReport> GetPlans(ParseResult parsed, Terminal terminal, bool wantsLdif)
    {
        if (parsed.GetValue(Options.Config) is not null)
        {
            return PlanHere(parsed, terminal, parsed.ReadSettings(terminal), wantsLdif);
        }

        try
        {
            using var api = parsed.ConnectorOf(terminal).Connect(Authority.UserOrOperator);
            var path = $"sync/plan?ldif={wantsLdif}";
            return terminal.WithProgress("Comparing", _ =>
                api.SendAndWait<IReadOnlyList<PlanReport>>(HttpMethod.Get, path)
            );
        }
        catch (NoServerException unreachable) when (parsed.GetValue(Options.Url) is null)
        {
            var settings = parsed.ReadSettings(terminal);
            if (settings.Directory is null)
            {
                throw new UserException(
                    $"{unreachable.Message} To plan without a server, give its settings with --config."
                );
            }

            return PlanHere(parsed, terminal, settings, wantsLdif);
        }
    }

    private static IReadOnlyList<PlanReport> PlanHere(
        ParseResult parsed,
        Terminal terminal,
        ServerSettings settings,
        bool wantsLdif
    )
    {
        if (settings.Directory is not { } directory)
        {
            return [];
        }

        var data = parsed.DataFolderOf(terminal).Path;
        var database = new Database(settings.Store, data);
        var place = database.IsShared ? $"in {database.Provider}" : $"in {data}";
        terminal.WriteError(
            database.Exists
                ? $"ptsldap: Planned without a server, from the store {place}."
                : $"ptsldap: There is no store {place} yet, so this is the plan for a new cell."
        );
        return terminal.WithProgress("Comparing", _ =>
            OfflinePlan.Make(database, settings.ToPolicy(), directory, wantsLdif, CancellationToken.None)
        );
    }
}
