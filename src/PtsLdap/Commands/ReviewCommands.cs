using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Reviews;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap reviews</c>, and <c>ptsldap report</c>.</summary>
internal static class ReviewCommands
{
    public static Verb Build() =>
        new("reviews", "Have the managers of groups confirm their members from time to time.")
        {
            BuildSchedule(),
            BuildUnschedule(),
            BuildSchedules(),
            BuildList(),
            BuildShow(),
            BuildConfirm(),
        };

    public static Verb BuildReport()
    {
        var command = new Verb(
            "report",
            "Print every group with its effective members and its last review, as CSV. For auditors."
        )
        {
            Options.Json,
        };
        return command.CallsServer(call =>
            call.Api.Download(call.WantsJson ? "report" : "report.csv", call.Terminal.Output)
        );
    }

    private static Argument<string> GroupsArgument() =>
        new("GROUPS") { Description = "A group, or a pattern such as 'finance:*'." };

    private static Argument<string> GroupArgument() => new("GROUP") { Description = "The group." };

    private static Verb BuildSchedule()
    {
        var groups = GroupsArgument();
        var every = new Option<string>("--every")
        {
            Description = "A number of days, such as 90d.",
            HelpName = "DAYS",
            Required = true,
        };
        var command = new Verb("schedule", "Ask that groups be reviewed every so many days. For administrators.")
        {
            groups,
            every,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var isDays = int.TryParse(call.ValueOf(every)?.TrimEnd('d'), CultureInfo.InvariantCulture, out var days);
            var asked = isDays
                ? new ScheduledReview(call.Required(groups), days)
                : throw new UserException("--every must be a number of days, such as 90d.");
            call.Show(
                call.Api.Send<IReadOnlyList<ReviewStatus>>(HttpMethod.Put, "reviews/schedules", asked),
                PrintReviews
            );
        });
    }

    private static Verb BuildUnschedule()
    {
        var groups = GroupsArgument();
        var command = new Verb("unschedule", "End the schedule of a group or a pattern. For administrators.")
        {
            groups,
        };
        return command.CallsServer(call =>
            call.Api.Send(HttpMethod.Delete, $"reviews/schedules?{ApiClient.Query(("groups", call.Required(groups)))}")
        );
    }

    private static Verb BuildSchedules()
    {
        var command = new Verb("schedules", "List the groups and patterns for which reviews have been asked.")
        {
            Options.Json,
        };
        return command.CallsServer(call =>
            call.Show(call.Api.Get<IReadOnlyList<ScheduledReview>>("reviews/schedules"), (terminal, schedules) =>
                terminal.WriteTable(
                    ["GROUPS", "DAYS"],
                    schedules.Select(string[] (schedule) => [schedule.Groups, $"{schedule.Days}"])
                )
            )
        );
    }

    private static Verb BuildList()
    {
        var command = new Verb(
            "list",
            "List when your groups must be reviewed, or all for an auditor. Exits with 2 if one is overdue."
        )
        {
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var reviews = call.Api.Get<Page<ReviewStatus>>("reviews").Items;
            call.Show(reviews, PrintReviews);
            call.ExitCode = reviews.Any(review => review.State == ReviewState.Overdue) ? CommandCall.NeedsAttention : 0;
        });
    }

    private static Verb BuildShow()
    {
        var group = GroupArgument();
        var command = new Verb("show", "List a group's members with who added each, and the list's version.")
        {
            group,
            Options.Json,
        };
        return command.CallsServer(call =>
            call.Show(ReadWholeList(call.Api, PathOf(call.Api, call.Required(group))), PrintList)
        );
    }

    private static Verb BuildConfirm()
    {
        var group = GroupArgument();
        var version = new Argument<string>("VERSION") { Description = "The version that 'reviews show' has printed." };
        var remove = new Option<string[]>("--remove")
        {
            Description = "A member who is not confirmed. Repeat it for more.",
            HelpName = "NAME",
        };
        var command = new Verb("confirm", "Remove some members and confirm the rest, unless the list has changed.")
        {
            group,
            version,
            remove,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var verdict = new ReviewVerdict(
                call.Required(version),
                call.Api.RequireIds(call.ValueOf(remove) ?? [], kind: "user or group")
            );
            var confirmed = call.Api.Send<ConfirmedReview>(
                HttpMethod.Post,
                PathOf(call.Api, call.Required(group)),
                verdict
            );
            call.Show(confirmed, (terminal, _) => terminal.WriteLine(confirmed.Describe()));
        });
    }

    private static string PathOf(ApiClient api, string group) =>
        FormattableString.Invariant($"groups/{api.RequireIds([group], kind: "group")[0]}/review");

    private static ReviewList ReadWholeList(ApiClient api, string path)
    {
        var first = api.Get<ReviewList>(path);
        var members = first.Members.ToList();
        while (members.Count < first.Count)
        {
            var part = api.Get<ReviewList>(FormattableString.Invariant($"{path}?after={members.Count}"));
            members.AddRange(
                part.Version == first.Version
                    ? part.Members
                    : throw new UserException("The members changed while they were listed. Try again.")
            );
        }

        return first with
        {
            Members = members,
            Next = null,
        };
    }

    private static void PrintReviews(Terminal terminal, IReadOnlyList<ReviewStatus> reviews) =>
        terminal.WriteTable(
            ["GROUP", "OWNER", "STATE", "DUE", "LAST REVIEW", "BY"],
            reviews.Select(
                string[] (review) =>
                    [
                        review.Group.NameOrId(),
                        review.Owner.Name ?? "-",
                        $"{review.State}",
                        Show(review.Due),
                        Show(review.Last?.At),
                        review.Last?.By.Name ?? "-",
                    ]
            )
        );

    private static void PrintList(Terminal terminal, ReviewList list)
    {
        terminal.WriteTable(
            ["MEMBER", "STATE", "ADDED BY", "ADDED", "UNTIL"],
            list.Members.Select(
                string[] (member) =>
                    [
                        member.Member.NameOrId(),
                        member.HasLeft ? "has left" : "-",
                        member.AddedBy?.Name ?? "-",
                        Show(member.Added),
                        Show(member.Until),
                    ]
            )
        );
        terminal.WriteLine($"Version: {list.Version}");
    }

    private static string Show(DateTime? time) => time is { } utc ? TimeText.Show(utc) : "-";
}
