using System.CommandLine;
using System.Globalization;

namespace PtsLdap;

internal static class SyncCommands
{
    /// <summary>Apart from 1, which says that the command itself failed.</summary>
    private const int NeedsAttention = 2;
    private const int ShownRuns = 10;

    public static Verb Build(Terminal terminal) =>
        new("sync", "Watch and steer the sync with the directory. For administrators.")
        {
            new Verb(
                "status",
                $"Show the lag, the last runs, and what needs a person. Exits with {NeedsAttention} if anything does."
            )
            {
                Options.Json,
            }.Calling(terminal, Authority.UserOrOperator, (parsed, api) =>
                Show(api.Get("sync/status", ApiJson.Default.SyncStatus), ShownRuns, parsed, terminal)
            ),
            Plan(terminal),
            new Verb("run", "Compare everything now, mend what differs, and wait for that.") { Options.Json }.Calling(
                terminal,
                Authority.UserOrOperator,
                (parsed, api) => Run("sync/run", null, parsed, api, terminal)
            ),
            Approve(terminal),
            Resolve(terminal),
        };

    private static Verb Plan(Terminal terminal)
    {
        var ldif = new Option<bool>("--ldif")
        {
            Description = "Print the changes to the directory as LDIF, and the rest as comments.",
        };
        return new Verb("plan", "Show what a run would do. Changes nothing.") { ldif, Options.Json }.Calling(
            terminal,
            Authority.UserOrOperator,
            (parsed, api) =>
            {
                var plans = terminal.WithProgress("Comparing", _ =>
                    api.Send(
                        HttpMethod.Get,
                        $"sync/plan?ldif={parsed.GetValue(ldif)}",
                        null,
                        ApiJson.Default.IReadOnlyListPlanReport,
                        noTimeout: true
                    )
                );
                if (parsed.GetValue(Options.Json))
                {
                    terminal.WriteJson(plans, ApiJson.Default.IReadOnlyListPlanReport);
                }
                else
                {
                    Print(plans, parsed.GetValue(ldif) ? "# " : "", terminal);
                }

                return 0;
            }
        );
    }

    private static void Print(IReadOnlyList<PlanReport> plans, string commentMark, Terminal terminal)
    {
        if (plans.Count == 0)
        {
            throw NoDirectory();
        }

        foreach (var plan in plans)
        {
            terminal.WriteLine($"{commentMark}{plan.Direction}: {plan.Counts}");
            foreach (
                var line in plan.Lines.Concat(
                    Attention(plan.Troubles, plan.Held, int.MaxValue).Select(line => commentMark + line)
                )
            )
            {
                terminal.WriteLine(line);
            }
        }
    }

    private static Verb Approve(Terminal terminal)
    {
        var plan = new Argument<string>("PLAN")
        {
            Description = "The id that status or plan showed. With it, a plan that has changed since is not approved.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return new Verb("approve", "Carry out the removals that are held.") { plan, Options.Json }.Calling(
            terminal,
            Authority.UserOrOperator,
            (parsed, api) =>
                Run(
                    "sync/approve",
                    ApiClient.Body(new Approval(parsed.GetValue(plan)), ApiJson.Default.Approval),
                    parsed,
                    api,
                    terminal
                )
        );
    }

    private static Verb Resolve(Terminal terminal)
    {
        var verdict = new Argument<Verdict>("VERDICT")
        {
            Description =
                "same: the directory entry with this name gets the id, groups and ACLs. new: the AFS entry is renamed out of the way. unlink: it stops following.",
        };
        var names = new Argument<string[]>("NAME")
        {
            Description = "The AFS users or groups.",
            Arity = ArgumentArity.OneOrMore,
        };
        return new Verb("resolve", "Settle a conflict over a followed name.") { verdict, names, Options.Json }.Calling(
            terminal,
            Authority.UserOrOperator,
            (parsed, api) =>
            {
                var given = parsed.GetRequiredValue(names);
                var ids = api.IdsOf(given)
                    .Zip(given, (id, name) => id ?? throw new UserException($"No user or group is named {name}."));
                return Run(
                    "sync/resolve",
                    ApiClient.Body(new Resolution(parsed.GetValue(verdict), [.. ids]), ApiJson.Default.Resolution),
                    parsed,
                    api,
                    terminal
                );
            }
        );
    }

    private static int Run(string path, HttpContent? body, ParseResult parsed, ApiClient api, Terminal terminal)
    {
        var status = terminal.WithProgress("Reconciling", report =>
        {
            var running = Task.Run(() =>
                api.Send(HttpMethod.Post, path, body, ApiJson.Default.SyncStatus, noTimeout: true)
            );
            while (terminal.IsErrorInteractive() && Task.WaitAny([running], TimeSpan.FromMilliseconds(300)) < 0)
            {
                report(
                    api.Get("sync/status", ApiJson.Default.SyncStatus)
                        .Directions.Select(direction => Describe(direction.Progress))
                        .FirstOrDefault(text => text is not null)
                        ?? "Reconciling"
                );
            }

            return running.GetAwaiter().GetResult();
        });
        var directions = status
            .Directions.Select(direction =>
                direction with
                {
                    Runs = [.. direction.Runs.Where(run => run.Full).Take(1)],
                }
            )
            .ToList();
        return Show(
            directions.Count > 0 || body is not null ? new SyncStatus(directions) : throw NoDirectory(),
            1,
            parsed,
            terminal
        );
    }

    private static int Show(SyncStatus status, int runs, ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(Options.Json))
        {
            terminal.WriteJson(status, ApiJson.Default.SyncStatus);
        }
        else
        {
            Print(status, runs, terminal);
        }

        return status.NeedsAttention ? NeedsAttention : 0;
    }

    private static void Print(SyncStatus status, int runs, Terminal terminal)
    {
        if (status.Directions.Count == 0)
        {
            terminal.WriteLine(NoDirectory().Message);
        }

        foreach (var direction in status.Directions)
        {
            var lag = direction.LagChanges == 0 ? "" : $"{direction.LagChanges} changes, ";
            var state =
                direction.Error is not null ? "failing"
                : direction.NeedsAttention ? "needs attention"
                : direction.Runs.Count == 0 ? "starting"
                : "well";
            terminal.WriteLine(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{direction.Direction}: {state}; lag {lag}{direction.LagSeconds:0.#} s; server {direction.Server ?? "not connected"}"
                )
            );
            if (Describe(direction.Progress) is { } progress)
            {
                terminal.WriteLine($"Now {progress}");
            }

            if (direction.Runs.Count > 0)
            {
                terminal.WriteTable(
                    ["STARTED", "RUN", "SECONDS", "RESULT"],
                    direction
                        .Runs.Take(runs)
                        .Select(run =>
                            new[]
                            {
                                Periods.Show(run.Started),
                                run.Full ? "full" : "partial",
                                run.Seconds.ToString("0.000", CultureInfo.InvariantCulture),
                                run.Error ?? run.Counts.ToString(),
                            }
                        )
                );
            }

            foreach (var line in Attention(direction.Troubles, direction.Held, ShownRuns))
            {
                terminal.WriteLine(line);
            }

            if (direction.TroubleCount.Values.Sum() - direction.Troubles.Count is > 0 and var unlisted)
            {
                terminal.WriteLine($"{unlisted} more are not listed; 'ptsldap sync plan' lists every conflict.");
            }
        }
    }

    private static IEnumerable<string> Attention(IEnumerable<Trouble> troubles, HeldPlan? held, int maxLines)
    {
        foreach (var trouble in troubles)
        {
            yield return $"{(trouble.Kind == TroubleKind.SetAside ? "Set aside" : trouble.Kind)}: {trouble.Name}{(trouble.Dn is null ? "" : $" ({trouble.Dn})")}. {trouble.Message}";
        }

        if (held is null)
        {
            yield break;
        }

        yield return $"{held.Reason} To carry it out: ptsldap sync approve {held.Id}";
        foreach (var line in held.Lines.Take(maxLines))
        {
            yield return $"  {line}";
        }

        if (held.Removals - Math.Min(maxLines, held.Lines.Count) is > 0 and var more)
        {
            yield return $"  and {more} more";
        }
    }

    private static string? Describe(Progress? progress) =>
        progress is null
            ? null
            : $"{progress.Doing}{(progress.Done == 0 ? "" : $": {progress.Done}")}{(progress.Total == 0 ? "" : $" of {progress.Total}")}";

    private static UserException NoDirectory() =>
        new("No directory is set up. Add a Directory section to the server's settings.");
}
