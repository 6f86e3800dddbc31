using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Tests;

public abstract partial class StoreContract
{
    private const string ThreeAdministrators =
        "user ana; user eli; user ida; user job; group ops; add system:administrators ops; "
        + "add system:administrators ana; add system:administrators ida; add ops eli";

    private static readonly DirectoryLink SomeLink = new("uuid", "uid=someone");

    [Fact]
    public async Task A_departure_ends_tokens_and_sessions_for_good_and_is_audited()
    {
        using var store = Open();
        await store.DoAsync("user ana; user bo");
        var ana = store.Current.Cell.Get("ana");
        var issued = await IssueAsync(store, "ana", Caller.Superuser);
        var ofBo = await IssueAsync(store, "bo", Caller.Superuser);
        var session = await store.Tokens.StartSessionAsync(TokenKind.Session, TimeSpan.FromHours(1), As("ana"));

        var departure = new SetLink(ana.Id, SomeLink with { Departed = DateTime.UnixEpoch });
        await store.ExecuteAsync(departure, Cells.Root);
        var whileDeparted = await store.Tokens.IssueAsync(
            new TokenRequest(ana.Id, TimeSpan.FromHours(1), AsLink: false),
            Cells.Root
        );
        await store.ExecuteAsync(new SetLink(ana.Id, SomeLink), Cells.Root);

        Assert.Contains("is departed", whileDeparted.Refusal?.Reason);
        Assert.Null(store.Tokens.Authenticate(issued));
        Assert.Null(store.Tokens.Authenticate(session.Value.Token));
        Assert.NotNull(store.Tokens.Authenticate(ofBo));
        var endings = store.AllRows().Where(row => row.Event == JournalEvent.TokenRevoked).Select(Narrative.Of);
        Assert.Equal(2, endings.Count(line => line.EndsWith("the user has departed", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_token_does_not_work_while_its_user_is_contested()
    {
        using var store = Open();
        await store.DoAsync("user ana");
        var ana = store.Current.Cell.Get("ana").Id;
        var token = await IssueAsync(store, "ana", Caller.Superuser);

        await store.ExecuteAsync(new SetLink(ana, SomeLink with { Contested = true }), Cells.Root);
        Assert.Null(store.Tokens.Authenticate(token));
        await store.ExecuteAsync(new SetLink(ana, SomeLink), Cells.Root);
        Assert.NotNull(store.Tokens.Authenticate(token));
    }

    [Theory]
    [InlineData("delete eli")]
    [InlineData("remove ops eli; add ops eli; remove ops eli")]
    [InlineData("remove system:administrators ops")]
    [InlineData("delete ops")]
    public async Task Every_token_that_a_former_administrator_issued_ends_and_is_listed(string script)
    {
        using var store = Open();
        await store.DoAsync(ThreeAdministrators);
        var forAna = await IssueAsync(store, "ana", new Caller.Local("eli"));
        var forJob = await IssueAsync(store, "job", new Caller.Local("eli"));
        var secondHand = await IssueAsync(store, "ida", store.Tokens.Authenticate(forAna)!.Value.Caller);
        var byIda = await IssueAsync(store, "ana", new Caller.Local("ida"));

        await store.DoAsync(script);

        string[] tokens = [forAna, secondHand, forJob, byIda];
        Assert.Equal([false, false, false, true], tokens.Select(token => store.Tokens.Authenticate(token) is not null));
        var toReview = store.Part<TokenReview>().List(Caller.Superuser);
        Assert.Equal(
            ["ana eli", "job eli", "ida ana"],
            toReview.Select(token => $"{token.User.Name} {token.Issuer?.Name}")
        );
        Assert.Equal(3, store.AllRows().Count(row => row.Event == JournalEvent.TokenRevoked));
        Assert.Equal(toReview, (await store.Part<TokenReview>().ClearAsync(Caller.Superuser)).Value);
        Assert.Empty(store.Part<TokenReview>().List(Caller.Superuser));
        Assert.NotNull(store.Tokens.Authenticate(byIda));
    }

    [Fact]
    public async Task An_issuers_contest_stops_their_tokens_and_a_departure_ends_them_for_good()
    {
        using var store = Open();
        await store.DoAsync(ThreeAdministrators);
        var eli = store.Current.Cell.Get("eli").Id;
        var token = await IssueAsync(store, "job", new Caller.Local("eli"));

        await store.ExecuteAsync(new SetMatch(eli, SomeLink with { Contested = true }), Cells.Root);
        Assert.Null(store.Tokens.Authenticate(token));

        await store.ExecuteAsync(new SetMatch(eli, SomeLink), Cells.Root);
        Assert.NotNull(store.Tokens.Authenticate(token));

        await store.ExecuteAsync(new SetMatch(eli, SomeLink with { Departed = DateTime.UnixEpoch }), Cells.Root);
        await store.ExecuteAsync(new SetMatch(eli, SomeLink), Cells.Root);
        Assert.Null(store.Tokens.Authenticate(token));
    }

    [Fact]
    public async Task The_issuer_of_a_token_from_format_1_is_found_in_the_journal()
    {
        using var store = Open();
        await store.DoAsync(ThreeAdministrators);
        var token = await IssueAsync(store, "ana", new Caller.Local("eli"));
        Database.Read(context =>
            context.Tokens.ExecuteUpdate(update => update.SetProperty(row => row.Issuers, (string?)null))
        );

        await store.Tokens.SweepAsync();
        Assert.Equal("eli", Assert.Single(store.Tokens.List(Caller.Superuser)).Issuer?.Name);
        await store.DoAsync("remove ops eli");
        Assert.Null(store.Tokens.Authenticate(token));
    }

    private static Origin As(string user) => new(new Caller.Local(user), ChangeSource.Http);

    private static async Task<string> IssueAsync(CellStore store, string user, Caller issuer)
    {
        var id = store.Current.Cell.Get(user).Id;
        var issued = await store.Tokens.IssueAsync(
            new TokenRequest(id, TimeSpan.FromDays(1), AsLink: false),
            new Origin(issuer, ChangeSource.Http)
        );
        return issued.Value.Token;
    }

    [Fact]
    public async Task A_tokens_limits_a_description_and_a_users_history_are_there_after_a_restart()
    {
        string token;
        using (var first = Open())
        {
            await first.DoAsync(
                "user ana; user bo; group club; describe club Zoë’s 😀; add club ana; add club bo; remove club ana"
            );
            var request = new TokenRequest(new EntryId(1), TokenStore.DefaultLifetime)
            {
                ReadOnly = true,
                Groups = [new(-206)],
            };
            token = (await first.Tokens.IssueAsync(request, Cells.Root)).Value.Token;
        }

        using var store = Open();
        Assert.Equal("Zoë’s 😀", store.Current.Cell.Get("club").Description);
        Assert.Equal(
            "read-only; only club",
            store.Tokens.List(store.Tokens.Authenticate(token)!.Value.Caller).Single().DescribeLimits()
        );
        Assert.Equal(
            [JournalEvent.TokenIssued, JournalEvent.MemberRemoved, JournalEvent.MemberAdded],
            store.Journal.LatestAbout(new EntryId(1), limit: 3).Select(row => row.Event)
        );
    }
}
