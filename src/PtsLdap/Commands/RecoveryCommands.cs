using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Recovery;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap recovery</c>, for a store that has gone back in time.</summary>
internal static class RecoveryCommands
{
    private const int ExitNeedsAttention = 2;

    public static Verb Build(Terminal terminal) =>
        new("recovery", "See and replay what a restore or a failover has lost. For administrators.")
        {
            BuildStatus(terminal),
            BuildLost(terminal),
            BuildReplay(terminal),
            BuildAcknowledge(terminal),
            BuildAcceptStore(terminal),
        };

    private static Verb BuildStatus(Terminal terminal)
    {
        var command = new Verb(
            "status",
            "Say whether the store has gone back in time. Exits with 2 until that is acknowledged."
        )
        {
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var status = api.Get<RecoveryStatus>("recovery/status");
            if (parsed.WantsJson())
            {
                terminal.WriteJson(status);
            }
            else
            {
                Print(status, terminal);
            }

            return status.NeedsAttention ? ExitNeedsAttention : 0;
        });
        return command;
    }

    private static Verb BuildLost(Terminal terminal)
    {
        var command = new Verb("lost", "List the rows that the journal has lost. JSON is one object a line.")
        {
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            foreach (var record in api.GetAll<JournalRecord>("recovery/lost"))
            {
                terminal.WriteLine(
                    parsed.WantsJson() ? record.ToJson() : $"{record.Seq}  {AuditCommand.Describe(record)}"
                );
            }

            return 0;
        });
        return command;
    }

    private static Verb BuildReplay(Terminal terminal)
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
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var request = new ReplayRequest(
                parsed.GetValue(removals),
                parsed.GetValue(dryRun),
                ParseRanges(parsed.GetValue(except))
            );
            return Replay(terminal, api, request, parsed.WantsJson());
        });
        return command;
    }

    private static Verb BuildAcknowledge(Terminal terminal)
    {
        var command = new Verb("acknowledge", "Record that you have looked at the loss, and end the alert.");
        command.SetApiAction(terminal, Authority.UserOrOperator, (_, api) =>
        {
            api.Send(HttpMethod.Post, "recovery/acknowledge");
            return 0;
        });
        return command;
    }

    private static Verb BuildAcceptStore(Terminal terminal)
    {
        var command = new Verb(
            "accept-store",
            "Let this node serve a store that is empty, or holds another cell. Stop its server first."
        )
        {
            Options.Data,
            Options.Config,
        };
        command.SetAction(parsed =>
        {
            var data = parsed.DataFolderOf(terminal);
            var database = new Database(parsed.ReadSettings(terminal).Store, data.Path);
            using var folderLock = data.Claim();
            terminal.WriteLine(new NodeRecovery(database, data.NodeFiles, TimeProvider.System).AcceptStore());
        });
        return command;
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

    private static void Print(RecoveryStatus status, Terminal terminal)
    {
        terminal.WriteLine(
            status.NeedsAttention ? "The store has gone back in time." : "There is no loss of changes to acknowledge."
        );
        foreach (var sentence in status.Summary)
        {
            terminal.WriteLine(sentence);
        }

        if (status.NeedsAttention)
        {
            terminal.WriteLine("Next: 'ptsldap recovery lost', then 'recovery replay', then 'recovery acknowledge'.");
        }
    }

    private static int Replay(Terminal terminal, ApiClient api, ReplayRequest request, bool wantsJson)
    {
        var steps = api.SendAndWait<IReadOnlyList<ReplayStep>>(HttpMethod.Post, "recovery/replay", request);
        var conflicts = steps.Count(step => step.Outcome == ReplayOutcome.Conflict);
        if (wantsJson)
        {
            terminal.WriteJson(steps);
        }
        else
        {
            foreach (var step in steps)
            {
                terminal.WriteLine($"{step.Seq}  {step.Change}: {Describe(step, request.DryRun)}");
            }

            var replayed = steps.Count(step => step.Outcome == ReplayOutcome.Replayed);
            terminal.WriteLine(
                $"{(request.DryRun ? "Would replay" : "Replayed")} {replayed} of {steps.Count} changes."
            );
        }

        return conflicts == 0 ? 0 : ExitNeedsAttention;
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
