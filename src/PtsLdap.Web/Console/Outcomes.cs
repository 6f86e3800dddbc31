using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Features.Flushing;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Console;

/// <summary>Makes notices from what has happened.</summary>
internal static class Outcomes
{
    /// <param name="done">What to say if the command has changed anything.</param>
    public static Answer<Notice> Of(Answer<Decision> answer, string done) =>
        answer.Refusal
        ?? Answer.Of(
            answer.Value.Changes.Count == 0
                ? Notice.Plain("Nothing has changed: it was so already.")
                : Notice.Good(done)
        );

    public static Notice OfMembers(IReadOnlyList<Change> changes, ConsoleRequest request)
    {
        string?[] sentences =
        [
            Say(changes.OfType<MemberAdded>().Select(DescribeAddition), "Added", "member"),
            Say(
                changes
                    .OfType<MembershipEndChanged>()
                    .Select(change => $"{change.Member.Name}{Until(change.After) ?? ", for good"}"),
                "New end",
                "member"
            ),
            Say(
                changes.OfType<MemberRemoved>().Select(removal => $"{removal.Member.Name} from {removal.Group.Name}"),
                "Removed",
                "membership"
            ),
        ];
        if (sentences.All(sentence => sentence is null))
        {
            return Notice.Plain("No membership has changed.");
        }

        var aboutFileServers = request.Http.RequestServices.GetRequiredService<FlushReports>().Read().IsWell
            ? "File servers are being told now."
            : "Some file servers may see it only when a user next gets tokens.";
        return Notice.Good(string.Join(' ', sentences.OfType<string>().Append(aboutFileServers)));

        static string DescribeAddition(MemberAdded addition) => $"{addition.Member.Name}{Until(addition.Until)}";
    }

    /// <summary>Says how the full runs have ended that followed a step.</summary>
    /// <param name="done">What was done before them.</param>
    public static Answer<Notice> OfRuns(Answer<SyncStatus> status, string done = "")
    {
        if (status.IsRefused(out var refusal))
        {
            return refusal;
        }

        var text = string.Join(' ', status.Value.Directions.Select(DescribeRun).Prepend(done)).Trim();
        return status.Value.NeedsAttention ? Notice.Warning(text) : Notice.Good(text);
    }

    private static string DescribeRun(DirectionStatus direction)
    {
        var name = direction.Direction == Direction.Publish ? "Publishing" : "Following";
        var run = direction.Runs.FirstOrDefault(report => report.Full);
        if ((direction.Error ?? run?.Error) is { } error)
        {
            return $"{name} has failed, and is tried again. {error}";
        }

        var result = $"{name} has run: {run?.Counts}.";
        return direction.NeedsAttention ? $"{result} {direction.ToFinding().Detail}" : result;
    }

    private static string? Until(DateTime? end) => end is { } until ? $", until {Display.Time(until)} UTC" : null;

    private static string? Say(IEnumerable<string> items, string label, string noun) =>
        items.ToList() switch
        {
            [] => null,
            [var only] => $"{label}: {only}.",
            var several => $"{label}: {Display.Count(several.Count, noun)}.",
        };
}
