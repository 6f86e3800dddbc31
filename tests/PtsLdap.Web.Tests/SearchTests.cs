using System.Net;

namespace PtsLdap.Web.Tests;

public sealed class SearchTests
{
    [Theory]
    [InlineData("bo", "name=ANA", "ana")]
    [InlineData("bo", "prefix=ana:", "ana:a ana:b")]
    [InlineData("bo", "prefix=ana&groups=false", "ana")]
    [InlineData("bo", "prefix=ana:&q=b", "ana:b")]
    [InlineData("bo", "q=roe", "ana")]
    [InlineData("ana", "prefix=ana:", "ana:a ana:b ana:hidden")]
    [InlineData(null, "name=ana:a", "ana:a")]
    [InlineData(null, "name=ana:hidden", "")]
    [InlineData(null, "name=ana&q=roe", "")]
    public async Task Entries_are_found_by_name_prefix_and_real_name(string? user, string query, string found)
    {
        await using var site = await Federation.StartAsync();
        await site.Server.Store.DoAsync("group ana:a; group ana:b; group ana:hidden; flags ana:hidden -----");
        var items = site.Server.Api($"GET /entries?{query}", null, user).Json.GetProperty("items").EnumerateArray();
        Assert.Equal(found, string.Join(' ', items.Select(item => item.GetProperty("name"))));
    }

    [Fact]
    public async Task A_real_name_needs_a_sign_in_and_the_right_to_examine_and_an_outage_is_no_empty_answer()
    {
        await using var site = await Federation.StartAsync();
        var server = site.Server;
        var request = $"GET /people?id={server.Store.CellNow.Get("ana").Id}";
        Assert.Contains("\"Ana Roe\",\"mail\":\"roe@example.com\"", server.Api(request, null, "bo").Body);
        Assert.DoesNotContain("Roe", server.Api(request).Body);
        Assert.Equal(HttpStatusCode.Forbidden, server.Api("GET /entries?prefix=a").Status);

        await server.Store.DoAsync("flags ana -----");
        Assert.DoesNotContain("Roe", server.Api(request, null, "bo").Body);
        Assert.DoesNotContain("ana", server.Api("GET /entries?q=roe", null, "bo").Body);

        site.Slapd.Kill();
        Assert.Equal(HttpStatusCode.ServiceUnavailable, server.Api(request, null, "ana").Status);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, server.Api("GET /entries?q=roe", null, "ana").Status);
        Assert.Equal(HttpStatusCode.OK, server.Api("GET /entries?prefix=a", null, "ana").Status);
    }

    [Fact]
    public async Task By_default_an_ordinary_user_learns_no_hidden_name_and_no_member_of_a_followed_group()
    {
        await using var site = await Federation.StartAsync(
            settings => settings.Directory!.ShowRealNames = null,
            rules: "access to attrs=displayName by users read by * none"
        );
        var server = site.Server;
        var person = $"GET /people?id={server.Store.CellNow.Get("ana").Id}";
        var members = $"GET /groups/{server.Store.CellNow.Get("ldap:staff").Id}/members";

        Assert.DoesNotContain("Roe", server.Api(person, null, "bo").Body);
        Assert.Contains("roe@example.com", server.Api(person, null, "bo").Body);
        site.Slapd.Modify("cn=ana,ou=people,dc=example,dc=com", "delete", "mail", "roe@example.com");
        Assert.DoesNotContain("\"ana\"", server.Api("GET /entries?q=roe", null, "bo").Body);
        Assert.Equal(HttpStatusCode.Forbidden, server.Api(members).Status);
        Assert.Equal(HttpStatusCode.Forbidden, server.Api(members, null, "bo").Status);
        Assert.Contains("Ana Roe", server.Api(person, null, "root").Body);
        Assert.Contains("\"ana\"", server.Api(members, null, "root").Body);
    }

    [Fact]
    public async Task A_setting_turns_real_names_off()
    {
        await using var site = await Federation.StartAsync(settings => settings.Directory!.ShowRealNames = false);
        var ana = site.Server.Store.CellNow.Get("ana").Id;
        Assert.DoesNotContain("Roe", site.Server.Api($"GET /people?id={ana}", null, "root").Body);
        Assert.DoesNotContain("\"ana\"", site.Server.Api("GET /entries?q=roe", null, "root").Body);
    }
}
