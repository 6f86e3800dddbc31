using System.Net.Http.Headers;

namespace PtsLdap.Web.Tests;

/// <summary>NSwag makes the namespace Generated from the OpenAPI document, at each build.</summary>
public sealed class GeneratedClientTests
{
    [Fact]
    public async Task A_generated_client_provisions_a_group_and_reads_a_refusals_code()
    {
        await using var site = await Federation.StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri(site.Server.Url),
        };
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", site.Server.TokenOf("root"));
        var client = new Generated.Client(site.Server.Url, http);

        var group = (await client.CreateGroupAsync(new() { Name = "root:feed" })).Id!.Value;
        var etag = (await client.ListMembersAsync(group)).Etag;
        var changes = await client.SetMembersAsync(group, new() { Names = ["ana", "bo"] }, if_Match: etag);
        Assert.Equal(["ana", "bo"], changes.Added.Select(member => member.Name).Order());
        Assert.Equal(2, (await client.ListEntriesAsync(prefix: "root:")).Items.Single().Membership);

        var outdated = await Assert.ThrowsAsync<Generated.ApiException<Generated.ProblemDetails>>(() =>
            client.SetMembersAsync(group, new() { Names = [] }, if_Match: etag)
        );
        Assert.Equal((412, (int)RefusalCode.Inconsistent), (outdated.StatusCode, outdated.Result.Code));
        var missing = await Assert.ThrowsAsync<Generated.ApiException<Generated.ProblemDetails>>(() =>
            client.GetEntryAsync(999)
        );
        Assert.Equal((int)RefusalCode.NoEntry, missing.Result.Code);

        var token = await client.IssueTokenAsync(new() { User = changes.Added.First().Id!.Value, ReadOnly = true });
        Assert.Equal((Generated.TokenKind.Issued, true), (token.Info.Kind, token.Info.ReadOnly));
        Assert.Contains((await client.SearchAuditAsync(entry: "root:feed")).Items, row =>
            row.Event == Generated.JournalEvent.MemberAdded
        );
        Assert.Equal(2, (await client.GetSyncStatusAsync()).Directions.Count);
    }
}
