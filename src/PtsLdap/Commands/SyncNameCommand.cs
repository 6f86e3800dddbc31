using System.CommandLine;
using PtsLdap.Sync.Operations;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap sync name</c>, which shows and sets a group's name in the directory.</summary>
internal static class SyncNameCommand
{
    public static Verb Build()
    {
        var group = new Argument<string>("GROUP") { Description = "The AFS group." };
        var name = new Argument<string?>("NAME")
        {
            Description = "A name that outlasts renames and hand-overs.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var remove = new Option<bool>("--remove") { Description = "Publish it under its AFS name again." };
        var command = new Verb("name", "Show where a group is published, or give it a published name.")
        {
            group,
            name,
            remove,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var given = call.ValueOf(name);
            if (given is not null && (call.ValueOf(remove) || string.IsNullOrWhiteSpace(given)))
            {
                throw new UserException("Give a NAME that is not empty, or else --remove.");
            }

            var path = FormattableString.Invariant(
                $"groups/{call.Api.RequireIds([call.Required(group)], kind: "group")[0]}/publication"
            );
            if (given is not null || call.ValueOf(remove))
            {
                call.Api.Send(HttpMethod.Put, $"{path}/name", new NewName(given ?? ""));
            }

            call.Show(call.Api.Get<GroupPublication>(path), Print);
        });
    }

    private static void Print(Terminal terminal, GroupPublication publication)
    {
        terminal.WriteLines(new[] { publication.Dn ?? "It is not published.", publication.PosixDn }.OfType<string>());
        terminal.WriteLines(publication.Notes);
        if (!publication.InStep)
        {
            terminal.WriteError("ptsldap: The directory does not have its latest change yet.");
        }
    }
}
