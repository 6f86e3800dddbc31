using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Explaining;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap why</c>, which explains why a user holds a group, or does not.</summary>
internal static class WhyCommand
{
    public static Verb Build()
    {
        var user = new Argument<string>("USER") { Description = "A user's name or id." };
        var group = new Argument<string>("GROUP") { Description = "A group's name or id." };
        var command = new Verb(
            "why",
            "Show the chains of groups by which a user holds a group, or why the user does not."
        )
        {
            user,
            group,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var query = ApiClient.Query(("user", call.Required(user)), ("group", call.Required(group)));
            call.Show(call.Api.Get<Explanation>($"why?{query}"), Print);
        });
    }

    private static void Print(Terminal terminal, Explanation explanation)
    {
        terminal.WriteLine(explanation.Summary);
        foreach (var chain in explanation.Chains)
        {
            var names = chain.Select(link => link.Group.NameOrId()).Prepend(explanation.User.NameOrId());
            terminal.WriteLine();
            terminal.WriteLine(string.Join(" -> ", names));
            foreach (var link in chain)
            {
                terminal.WriteLine($"  {link.Member.NameOrId()} in {link.Group.NameOrId()}: {link.Describe()}");
            }
        }
    }
}
