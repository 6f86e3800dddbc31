using PtsLdap.Sync.Operations;
using PtsLdap.Web.Api;

namespace PtsLdap.Web.Console.Jobs;

/// <summary>Plans an operator's jobs on the sync. The query holds their arguments.</summary>
internal sealed class SyncJobPlanner(ConsoleRequest request, DirectoryLinks links, Adoption adoption, SyncControl sync)
{
    private readonly CallContext _call = request.Call;

    public async Task<Answer<Job>> FollowAsync()
    {
        var pair = new GroupPair(request.QueryText("group"), TextOrNull("source"), TextOrNull("filter"));
        var asked = new GroupLinkRequest([pair], KeepNames: TextOrNull("keep") is not null);
        var preview = await links.LinkGroupsAsync(asked, _call.Origin, _call.Aborted);
        if (preview.IsRefused(out var refusal))
        {
            return refusal;
        }

        return new Job($"Let {pair.Group} follow the directory", [.. preview.Value.SelectMany(EffectsOf)], RunAsync)
        {
            Notes = [.. preview.Value.SelectMany(group => group.Notes)],
        };

        async Task<Answer<Notice>> RunAsync()
        {
            var linked = await links.LinkGroupsAsync(asked with { Apply = true }, _call.Origin, _call.Aborted);
            return linked.Refusal ?? await DescribeRunsAsync($"{linked.Value[0].NewName} follows the directory.");
        }
    }

    public async Task<Answer<Job>> AdoptAsync()
    {
        var asked = new AdoptionRequest(TextOrNull("adopted") is { } group ? [group] : []);
        var preview = await adoption.AdoptAsync(asked, _call.Origin, _call.Aborted);
        if (preview.IsRefused(out var refusal))
        {
            return refusal;
        }

        var possible = preview.Value.Where(entry => entry.Obstacle is null).ToList();
        var effects = possible.SelectMany(entry => entry.Lines.Prepend($"{entry.Group} takes over {entry.Dn}."));
        return new Job("Take over entries", [.. effects], RunAsync) { Skipped = ObstaclesIn(preview.Value) };

        async Task<Answer<Notice>> RunAsync()
        {
            if (possible.Count == 0)
            {
                return Notice.Plain("No entry is taken over.");
            }

            var shown = new AdoptionRequest(possible.Select(entry => entry.Group).Distinct().ToList(), Apply: true);
            var adopted = await adoption.AdoptAsync(shown, _call.Origin, _call.Aborted);
            var notice = adopted.Refusal
                ?? await DescribeRunsAsync(
                    $"Entries taken over: {adopted.Value.Count(entry => entry.Obstacle is null)}."
                );
            return notice.Refusal ?? Answer.Of(notice.Value.Except(ObstaclesIn(adopted.Value)));
        }
    }

    public Answer<Job> Accept() =>
        new Job(
            "Accept the directory's server",
            ["Following takes the next server that it reads as it is."],
            async () =>
                Outcomes.OfRuns(await links.AcceptServerAsync(_call.Origin, _call.Aborted), "The server is accepted.")
        )
        {
            Dangers = ["Whoever was removed or disabled by a change that this server lacks gets their access back."],
        };

    public Answer<Job> Relink()
    {
        var command = links.PlanRelinking(_call.Caller, _call.Aborted);
        var preview = command.Refusal ?? _call.Preview(command.Value);
        if (preview.IsRefused(out var refusal))
        {
            return refusal;
        }

        return new Job("Link to the reloaded directory", EffectWords.Of(preview.Value.Changes, _call), RunAsync)
        {
            Notes =
            [
                "Do this only if the directory was loaded again with the same people. Each entry gets the id and the rights of its namesake.",
            ],
        };

        async Task<Answer<Notice>> RunAsync() =>
            (await _call.ExecuteAsync(command.Value)).Refusal
            ?? Outcomes.OfRuns(await sync.RunAsync(_call.Caller, _call.Aborted), "The entries are linked.");
    }

    private static IEnumerable<string> EffectsOf(GroupLinkPreview group) =>
        [
            $"{group.Name} follows {group.Filter ?? group.Dn}, under the name {group.NewName}.",
            .. group.Leaving.Select(member => $"{member} leaves it."),
            .. group.Joining.Select(member => $"{member} joins it."),
        ];

    private static List<string> ObstaclesIn(IEnumerable<AdoptionPreview> entries) =>
        [.. entries.Where(entry => entry.Obstacle is not null).Select(entry => $"{entry.Group}: {entry.Obstacle}")];

    private string? TextOrNull(string name) => request.QueryText(name) is { Length: > 0 } text ? text : null;

    private async Task<Answer<Notice>> DescribeRunsAsync(string done) =>
        Outcomes.OfRuns(await sync.StatusAsync(_call.Caller, filter: null, _call.Aborted), done);
}
