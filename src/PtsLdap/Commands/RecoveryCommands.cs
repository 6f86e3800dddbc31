using System.CommandLine;
using PtsLdap.Features.Recovery;
using PtsLdap.Protection.Recovery;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap recovery</c>, for a store that has gone back in time.</summary>
internal static class RecoveryCommands
{
    public static Verb Build() =>
        new("recovery", "See and replay what a restore or a failover has lost. For administrators.")
        {
            BuildStatus(),
            BuildLost(),
            BuildReplay(),
            BuildAcknowledge(),
            BuildAcceptStore(),
        };

    private static Verb BuildStatus()
    {
        var command = new Verb(
            "status",
            "Say whether the store has gone back in time. Exits with 2 until that is acknowledged."
        )
        {
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var status = call.Api.Get<RecoveryStatus>("recovery/status");
            call.Show(status, Print);
            call.ExitCode = status.NeedsAttention ? CommandCall.NeedsAttention : 0;
        });
    }

    private static Verb BuildLost()
    {
        var command = new Verb("lost", "List the rows that the journal has lost. JSON is one object a line.")
        {
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            foreach (var row in call.Api.GetAll<JournalRecord>("recovery/lost"))
            {
                call.Terminal.WriteLine(call.WantsJson ? row.ToJson() : $"{row.Seq}  {AuditCommand.Describe(row)}");
            }
        });
    }

    private static Verb BuildReplay()
    {
        var removals = new Option<bool>("--removals") { Description = "Only the changes that take rights away." };
        var dryRun = new Option<bool>("--dry-run") { Description = "Say what would be done, and change nothing." };
        var except = new Option<string>("--except")
        {
            Description = "Leave out these lost rows, such as 12,20-35.",
            HelpName = "ROWS",
        };
        var command = new Verb("replay", "Make the lost changes again. Exits with 2 if some cannot be made.")
        {
            removals,
            except,
            dryRun,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var request = new ReplayRequest(
                call.ValueOf(removals),
                call.ValueOf(dryRun),
                ParseRanges(call.ValueOf(except))
            );
            var steps = call.Api.SendAndWait<IReadOnlyList<ReplayStep>>(HttpMethod.Post, "recovery/replay", request);
            call.Show(steps, (terminal, _) => Print(terminal, steps, request.DryRun));
            call.ExitCode = steps.Any(step => step.Outcome == ReplayOutcome.Conflict) ? CommandCall.NeedsAttention : 0;
        });
    }

    private static Verb BuildAcknowledge()
    {
        var command = new Verb("acknowledge", "Record that you have looked at the loss, and end the alert.");
        return command.CallsServer(call => call.Api.Send(HttpMethod.Post, "recovery/acknowledge"));
    }

    private static Verb BuildAcceptStore()
    {
        var command = new Verb(
            "accept-store",
            "Let this node serve a store that is empty, or holds another cell. Stop its server first."
        )
        {
            Options.Data,
            Options.Config,
        };
        return command.Runs(call =>
        {
            var data = call.Data;
            var database = new Database(call.ReadSettings().Store, data.Path, TimeProvider.System);
            using var folderLock = data.Claim();
            call.Terminal.WriteLine(new NodeRecovery(database, data.NodeFiles, TimeProvider.System).AcceptStore());
        });
    }

    private static List<SeqRange> ParseRanges(string? text)
    {
        var parts = text?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        return [.. parts.Select(ParseRange)];
    }

    private static SeqRange ParseRange(string text)
    {
        var ends = text.Split('-', count: 2, StringSplitOptions.TrimEntries);
        var hasFirst = long.TryParse(ends[0], NumberStyles.None, CultureInfo.InvariantCulture, out var first);
        var hasLast = long.TryParse(ends[^1], NumberStyles.None, CultureInfo.InvariantCulture, out var last);
        if (!hasFirst || !hasLast || first > last)
        {
            throw new UserException(
                $"'{text}' is no row and no range of rows. Give --except numbers such as 12,20-35."
            );
        }

        return new SeqRange(first, last);
    }

    private static void Print(Terminal terminal, RecoveryStatus status)
    {
        terminal.WriteLine(
            status.NeedsAttention ? "The store has gone back in time." : "There is no loss of changes to acknowledge."
        );
        terminal.WriteLines(status.Summary);

        if (status.NeedsAttention)
        {
            terminal.WriteLine("Next: 'ptsldap recovery lost', then 'recovery replay', then 'recovery acknowledge'.");
        }
    }

    private static void Print(Terminal terminal, IReadOnlyList<ReplayStep> steps, bool isDryRun)
    {
        foreach (var step in steps)
        {
            terminal.WriteLine($"{step.Seq}  {step.Change}: {Describe(step, isDryRun)}");
        }

        var replayed = steps.Count(step => step.Outcome == ReplayOutcome.Replayed);
        terminal.WriteLine(
            $"{(isDryRun ? "Would replay" : "Replayed")} {replayed} of {CountText.Of(steps.Count, "change")}."
        );
    }

    private static string Describe(ReplayStep step, bool isDryRun) =>
        step.Outcome switch
        {
            ReplayOutcome.Replayed => isDryRun ? "would be done" : "done",
            ReplayOutcome.AlreadyDone => "already done",
            ReplayOutcome.LeftToSync => "left to the directory",
            ReplayOutcome.NotARemoval => "left out, as it may give rights",
            _ => $"not possible. {step.Reason}",
        };
}
