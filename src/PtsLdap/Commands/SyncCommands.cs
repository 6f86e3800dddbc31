using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap sync</c>. <see cref="SyncOutput"/> prints their answers as text.</summary>
internal static class SyncCommands
{
    private const int RunsShownByStatus = 10;
    private const string DefaultProgress = "Reconciling";

    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(300);

    public static Verb Build() =>
        new("sync", "Watch and steer the sync with the directory. For administrators.")
        {
            BuildStatus(),
            BuildHistory(),
            SyncPlanCommands.BuildPlan(),
            SyncPlanCommands.BuildPassedOver(),
            BuildRun(),
            BuildApprove(),
            BuildResolve(),
            SyncFollowCommand.Build(),
            SyncAdoptCommand.Build(),
            SyncNameCommand.Build(),
            BuildRelease(),
            BuildPlainCall("relink", "Link everyone again, after the directory was loaded from LDIF with new UUIDs."),
            BuildPlainCall(
                "accept",
                "Follow a directory server as it is, although it lacks changes that were followed before. "
                    + "People who were removed by those changes get their rights back."
            ),
        };

    /// <summary>Makes a call that shows its changes, and with --apply makes them.</summary>
    public static void PreviewOrApply<TPreview>(
        CommandCall call,
        string path,
        object request,
        Action<Terminal, IReadOnlyList<TPreview>, bool> print
    )
    {
        var isApplied = call.ValueOf(Options.Apply);
        var previews = call.Terminal.WithProgress("Comparing", _ =>
            call.Api.SendAndWait<IReadOnlyList<TPreview>>(HttpMethod.Post, path, request)
        );
        call.Show(previews, (terminal, _) => print(terminal, previews, isApplied));

        // A run has finished the work, and it may have failed.
        if (isApplied && GetStatus(call.Api).NeedsAttention)
        {
            call.Terminal.WriteError("ptsldap: The sync needs attention. See: ptsldap sync status");
            call.ExitCode = CommandCall.NeedsAttention;
        }
    }

    private static Verb BuildStatus()
    {
        var command = new Verb(
            "status",
            "Show the lag, the last runs, and what needs a person. Exits with 2 if anything does."
        )
        {
            Options.Json,
        };
        return command.CallsServer(call => ShowStatus(call, GetStatus(call.Api), RunsShownByStatus));
    }

    private static Verb BuildHistory()
    {
        var direction = new Argument<Direction>("DIRECTION") { Description = "follow or publish." };
        var command = new Verb("history", "List the stored runs, newest first, each with its first changes.")
        {
            direction,
            Options.Json,
        };
        return command.CallsServer(call =>
            call.Show(
                call.Api.Get<IReadOnlyList<RunReport>>($"sync/runs?direction={call.ValueOf(direction)}"),
                SyncOutput.PrintRuns
            )
        );
    }

    private static Verb BuildRun()
    {
        var command = new Verb("run", "Compare everything now, mend what differs, and wait for that.") { Options.Json };
        return command.CallsServer(call =>
        {
            var status = RunAndWait(call, "sync/run", body: null);
            if (status.Directions.Count == 0)
            {
                throw new UserException(SyncOutput.NoDirectoryMessage);
            }

            ShowLastFullRun(call, status);
        });
    }

    private static Verb BuildApprove()
    {
        var plan = new Argument<string>("PLAN")
        {
            Description = "The id that status or plan showed. With it, a plan that has changed since is not approved.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Verb("approve", "Carry out the removals that are held.") { plan, Options.Json };
        return command.CallsServer(call =>
            ShowLastFullRun(call, RunAndWait(call, "sync/approve", new Approval(call.ValueOf(plan))))
        );
    }

    private static Verb BuildRelease()
    {
        var name = new Argument<string>("NAME") { Description = "The cn that a group had in the directory." };
        var command = new Verb(
            "release",
            "Let another group have a DN. Applications that trust the DN then admit that group's members."
        )
        {
            name,
            Options.Json,
        };
        return command.CallsServer(call =>
            ShowLastFullRun(call, RunAndWait(call, "sync/release", new NewName(call.Required(name))))
        );
    }

    private static Verb BuildResolve()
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
        return command.CallsServer(call =>
        {
            var ids = call.Api.RequireIds(call.Required(names), kind: "user or group");
            ShowLastFullRun(call, RunAndWait(call, "sync/resolve", new Resolution(call.ValueOf(verdict), ids)));
        });
    }

    /// <summary>
    /// Builds a command that takes no arguments, calls the route of its own name, and waits for a run.
    /// </summary>
    private static Verb BuildPlainCall(string name, string description)
    {
        var command = new Verb(name, description) { Options.Json };
        return command.CallsServer(call => ShowLastFullRun(call, RunAndWait(call, $"sync/{name}", body: null)));
    }

    private static SyncStatus GetStatus(ApiClient api) => api.Get<SyncStatus>("sync/status");

    /// <summary>Makes a call that starts a full run, and shows the progress of that run until it ends.</summary>
    private static SyncStatus RunAndWait(CommandCall call, string path, object? body)
    {
        var terminal = call.Terminal;
        var api = call.Api;
        return terminal.WithProgress(DefaultProgress, reportProgress =>
        {
            var running = Task.Run(() => api.SendAndWait<SyncStatus>(HttpMethod.Post, path, body));
            while (terminal.IsErrorInteractive() && Task.WaitAny([running], ProgressInterval) < 0)
            {
                reportProgress(DescribeProgress(GetStatus(api)));
            }

            return running.GetAwaiter().GetResult();
        });
    }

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

    private static void ShowLastFullRun(CommandCall call, SyncStatus status) =>
        ShowStatus(call, new SyncStatus([.. status.Directions.Select(WithLastFullRunOnly)]), maxRuns: 1);

    private static DirectionStatus WithLastFullRunOnly(DirectionStatus direction)
    {
        var fullRunsNewestFirst = direction.Runs.Where(run => run.Full);
        return direction with { Runs = [.. fullRunsNewestFirst.Take(1)] };
    }

    private static void ShowStatus(CommandCall call, SyncStatus status, int maxRuns)
    {
        call.Show(status, (terminal, _) => SyncOutput.PrintStatus(terminal, status, maxRuns));
        call.ExitCode = status.NeedsAttention ? CommandCall.NeedsAttention : 0;
    }
}
