using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Tests;

public sealed class TranscriptTests
{
    [Theory]
    [InlineData("everyday-groups.txt")]
    [InlineData("administration.txt")]
    [InlineData("privacy-flags.txt")]
    public async Task Ptsldap_pts_answers_as_OpenAFS_did(string transcript)
    {
        await using var server = await TestServer.StartAsync();
        foreach (var step in Step.ReadAll(transcript))
        {
            var answer = step.Who switch
            {
                "root" => Step.AnswerOf(server.Run($"{step.Command} -localauth")),
                "anonymous" => Step.AnswerOf(server.Run($"{step.Command} -noauth")),
                "stranger" => await OnTheCoreAsync(server.Store, new Caller.Local(step.Who), step),
                "kim@PARTNER.EXAMPLE" => await OnTheCoreAsync(
                    server.Store,
                    new Caller.Foreign("kim@partner.example"),
                    step
                ),
                _ => Step.AnswerOf(server.Run(step.Command, step.Who.Replace('/', '.'))),
            };
            Assert.Equal(
                string.Join('\n', [step.Command, .. step.Answer]),
                string.Join('\n', [step.Command, .. answer])
            );
        }
    }

    /// <summary>These callers can have no token. Their calls are made on the core; the tests in the lab make them with Kerberos.</summary>
    private static async Task<List<string>> OnTheCoreAsync(CellStore store, Caller caller, Step step)
    {
        var (view, origin, name) = (store.ViewFor(caller), new Origin(caller, ChangeSource.Rx), step.Words[^1]);
        if (step.Words[0] == "aklog")
        {
            var entry = (await store.ExecuteAsync(new CreateUser(EntryName.Parse(caller.Name)), origin)).Value.Subject;
            return [$"created cross-cell entry for {entry?.Name} (Id {entry?.Id}) at example.com"];
        }

        var refusal = step.Words[1] switch
        {
            "examine" => view.Examine(store.Current.Cell.Get(name).Id).Refusal,
            "membership" => view.Membership(store.Current.Cell.Get(name).Id).Refusal,
            _ => (await store.ExecuteAsync(new CreateGroup(EntryName.Parse(name)), origin)).Refusal,
        };
        Assert.StartsWith("! pts: Permission denied", step.Answer[0]);
        return refusal?.Code == RefusalCode.PermissionDenied ? step.Answer : [$"{refusal}"];
    }
}
