namespace PtsLdap.Web.Tests;

public sealed class BadRequestTests
{
    [Fact]
    public async Task A_bad_request_is_told_its_mistake_and_no_type_of_the_program()
    {
        await using var server = await TestServer.StartAsync();
        (string Request, string? Body, string Expected)[] requests =
        [
            ("POST /users", """{ "name": 1 }""", "The value at $.name is of the wrong kind, or out of range."),
            ("POST /users", "[]", "The value at $ is of the wrong kind, or out of range."),
            ("POST /users", """{ "name": "a", "nmae": 1 }""", "It takes no field $.nmae."),
            ("POST /users", "{}", "A field is missing at $: 'name'."),
            ("POST /users", """{ "name": null }""", "The value at $.name cannot be null."),
            ("POST /users", """{ "name": "a", "name": "b" }""", "The field $.name is given twice."),
            ("POST /users", null, "This call needs a body in JSON."),
            ("GET /entries?limit=x", null, "The parameter 'limit' must be a whole number within its range."),
            ("GET /acls/folders?entry=x&direct=1", null, "The parameter 'direct' must be true or false."),
            ("GET /past-membership?entry=x&at=y", null, "The parameter 'at' must be a time such as 2030-01-31T14:00Z."),
            ("GET /why?user=x", null, "The parameter 'group' is missing."),
        ];

        Assert.All(requests, one =>
            Assert.EndsWith(one.Expected, server.Api(one.Request, one.Body).Json.GetProperty("detail").GetString())
        );
        Assert.Equal(
            "ptsldap: Cannot parse argument 'x' for option '--keep'. See --help.\n",
            server.Run("backup --keep x").Error
        );
    }
}
