using System.Net;

namespace PtsLdap.Web.Tests;

public sealed class SyncListTests
{
    [Fact]
    public async Task Held_removals_are_counted_filtered_and_paged_beyond_what_the_status_shows()
    {
        await using var site = await Federation.StartAsync();
        site.HoldAPlan(groups: 1_100);
        Assert.Contains("\"removalCount\":{\"Deletion\":1100}", Get("status").Body);

        var lastPage = Get("held?direction=publish&kind=deletion&after=1000").Json;
        Assert.Equal((100, ""), (lastPage.GetProperty("items").GetArrayLength(), $"{lastPage.GetProperty("next")}"));
        Assert.Equal(7, Get("held?direction=Publish&q=OLD199&limit=7").Json.GetProperty("next").GetInt32());
        Assert.Equal(0, Get("held?direction=Publish&kind=Member").Json.GetProperty("items").GetArrayLength());
        Assert.Equal(HttpStatusCode.BadRequest, Get("held?direction=Publish&kind=Conflict").Status);
        Assert.Equal(HttpStatusCode.BadRequest, Get("troubles?direction=0").Status);

        Reply Get(string path) => site.Server.Api($"GET /sync/{path}", null, "root");
    }
}
