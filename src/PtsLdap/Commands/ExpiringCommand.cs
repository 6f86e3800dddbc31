using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap expiring</c>, which lists the memberships that have an end.</summary>
internal static class ExpiringCommand
{
    public static Verb Build()
    {
        var name = new Argument<string?>("NAME")
        {
            Description =
                "A group or a user. Without it: your own memberships and groups, or all for an administrator.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var within = new Option<string>("--within")
        {
            Description = "Only those that end within this length of time, such as 14d.",
            HelpName = "LENGTH",
        };
        var command = new Verb("expiring", "List the memberships that end by themselves, the soonest first.")
        {
            name,
            within,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var query = ApiClient.Query(("entry", call.ValueOf(name)), ("within", call.ValueOf(within)));
            var ends = call.Api.GetAll<ExpiringMembership>($"expiring?{query}").ToList();
            call.Show(ends, (terminal, _) => terminal.WriteTable(["UNTIL", "GROUP", "MEMBER"], ends.Select(RowOf)));
        });
    }

    private static string[] RowOf(ExpiringMembership end) =>
        [TimeText.Show(end.Until), end.Group.NameOrId(), end.Member.NameOrId()];
}
