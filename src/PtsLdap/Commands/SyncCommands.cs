using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Sync;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap sync</c>. <see cref="SyncOutput"/> prints their answers as text.</summary>
internal static class SyncCommands
{
    /// <summary>This is not 1, because 1 says that the command itself failed.</summary>
    private const int NeedsAttentionExitCode = 2;
    private const int RunsShownByStatus = 10;
    private const string DefaultProgress = "Reconciling";

    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(300);

    public static Verb Build(Terminal terminal) =>
        new("sync", "Watch and steer the sync with the directory. For administrators.")
        {
            BuildStatus(terminal),
            SyncPlanCommands.BuildPlan(terminal),
            SyncPlanCommands.BuildPassedOver(terminal),
            BuildRun(terminal),
            BuildApprove(terminal),
            BuildResolve(terminal),
            SyncFollowCommand.Build(terminal),
            SyncAdoptCommand.Build(terminal),
            BuildPlainCall(
                terminal,
                "relink",
                "Link everyone again, after the directory was loaded from LDIF with new UUIDs."
            ),
            BuildPlainCall(
                terminal,
                "accept",
                "Follow a directory server as it is, although it lacks changes that were followed before. "
                    + "People who were removed by those changes get their rights back."
            ),
        };

    /// <summary>For a command whose work the next run finishes, which may have failed. Returns the exit code.</summary>
    public static int WarnIfNotWell(Terminal terminal, ApiClient api)
    {
        if (!GetStatus(api).NeedsAttention)
        {
            return 0;
        }

        terminal.WriteError("ptsldap: The sync needs attention. See: ptsldap sync status");
        return NeedsAttentionExitCode;
    }

    private static Verb BuildStatus(Terminal terminal)
    {
        var command = new Verb(
            "status",
            "Show the lag, the last runs, and what needs a person. "
                + $"Exits with {NeedsAttentionExitCode} if anything does."
        )
        {
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
            ShowStatus(terminal, GetStatus(api), RunsShownByStatus, parsed.WantsJson())
        );
        return command;
    }

    private static Verb BuildRun(Terminal terminal)
    {
        var command = new Verb("run", "Compare everything now, mend what differs, and wait for that.") { Options.Json };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var status = RunAndWait(terminal, api, "sync/run", body: null);
            if (status.Directions.Count == 0)
            {
                throw new UserException(SyncOutput.NoDirectoryMessage);
            }

            return ShowLastFullRun(terminal, status, parsed.WantsJson());
        });
        return command;
    }

    private static Verb BuildApprove(Terminal terminal)
    {
        var plan = new Argument<string>("PLAN")
        {
            Description = "The id that status or plan showed. With it, a plan that has changed since is not approved.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Verb("approve", "Carry out the removals that are held.") { plan, Options.Json };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var body = new Approval(parsed.GetValue(plan));
            var status = RunAndWait(terminal, api, "sync/approve", body);
            return ShowLastFullRun(terminal, status, parsed.WantsJson());
        });
        return command;
    }

    private static Verb BuildResolve(Terminal terminal)
    {
        var verdict = new Argument<Verdict>("VERDICT")
        {
            Description =
                "same: the directory entry with this name gets the id, groups and ACLs. "
                + "new: the AFS entry is renamed out of the way. unlink: it stops following. link: it follows again.",
        };
        var names = new Argument<string[]>("NAME")
        {
            Description = "The AFS users or groups.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Verb("resolve", "Settle a conflict over a followed name.") { verdict, names, Options.Json };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var ids = RequireIds(api, parsed.GetRequiredValue(names));
            var body = new Resolution(parsed.GetValue(verdict), ids);
            var status = RunAndWait(terminal, api, "sync/resolve", body);
            return ShowLastFullRun(terminal, status, parsed.WantsJson());
        });
        return command;
    }

    /// <summary>
    /// Builds a command that takes no arguments, calls the route of its own name, and waits for a run.
    /// </summary>
    private static Verb BuildPlainCall(Terminal terminal, string name, string description)
    {
        var command = new Verb(name, description) { Options.Json };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var status = RunAndWait(terminal, api, $"sync/{name}", body: null);
            return ShowLastFullRun(terminal, status, parsed.WantsJson());
        });
        return command;
    }

    private static List<int> RequireIds(ApiClient api, string[] names)
    {
        var ids = new List<int>();
        foreach (var (entry, name) in api.FindByName(names).Zip(names))
        {
            if (entry.Id is not { } id)
            {
                throw new UserException($"No user or group is named {name}.");
            }

            ids.Add(id);
        }

        return ids;
    }

    private static SyncStatus GetStatus(ApiClient api) => api.Get<SyncStatus>("sync/status");

    /// <summary>Makes a call that starts a full run, and shows the progress of that run until it ends.</summary>
    private static SyncStatus RunAndWait(Terminal terminal, ApiClient api, string path, object? body)
    {
        return terminal.WithProgress(DefaultProgress, reportProgress =>
        {
            var call = Task.Run(Send);
            while (terminal.IsErrorInteractive() && !EndsWithin(call, ProgressInterval))
            {
                reportProgress(DescribeProgress(GetStatus(api)));
            }

            return call.GetAwaiter().GetResult();
        });

        SyncStatus Send() => api.SendAndWait<SyncStatus>(HttpMethod.Post, path, body);
    }

    /// <summary>Unlike <see cref="Task.Wait(TimeSpan)"/>, this does not throw if the task has failed.</summary>
    private static bool EndsWithin(Task task, TimeSpan time) => Task.WaitAny([task], time) >= 0;

    private static string DescribeProgress(SyncStatus status)
    {
        foreach (var direction in status.Directions)
        {
            if (direction.Progress is { } progress)
            {
                return SyncOutput.Describe(progress);
            }
        }

        return DefaultProgress;
    }

    private static int ShowLastFullRun(Terminal terminal, SyncStatus status, bool wantsJson)
    {
        var directions = status.Directions.Select(WithLastFullRunOnly).ToList();
        return ShowStatus(terminal, new SyncStatus(directions), maxRuns: 1, wantsJson);
    }

    private static DirectionStatus WithLastFullRunOnly(DirectionStatus direction)
    {
        var fullRunsNewestFirst = direction.Runs.Where(run => run.Full);
        return direction with { Runs = [.. fullRunsNewestFirst.Take(1)] };
    }

    /// <summary>Returns the exit code.</summary>
    private static int ShowStatus(Terminal terminal, SyncStatus status, int maxRuns, bool wantsJson)
    {
        if (wantsJson)
        {
            terminal.WriteJson(status);
        }
        else
        {
            SyncOutput.PrintStatus(terminal, status, maxRuns);
        }

        return status.NeedsAttention ? NeedsAttentionExitCode : 0;
    }
}
