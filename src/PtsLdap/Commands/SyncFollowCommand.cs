using System.CommandLine;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap sync follow</c>, which lets existing groups follow the directory.</summary>
internal static class SyncFollowCommand
{
    public static Verb Build()
    {
        var group = new Argument<string>("GROUP") { Description = "The AFS group.", Arity = ArgumentArity.ZeroOrOne };
        var source = new Argument<string>("SOURCE")
        {
            Description = "The directory's group: its DN, or its name there.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var file = new Option<string>("--file")
        {
            Description =
                "Many pairs: on each line a GROUP, then a comma, a semicolon, a tab or spaces, then a SOURCE.",
            HelpName = "FILE",
        };
        var filter = new Option<string>("--filter")
        {
            Description = "In place of a SOURCE, an LDAP filter. The followed people who match it are the members.",
            HelpName = "FILTER",
        };
        var keepName = new Option<bool>("--keep-name")
        {
            Description = "Keep the group's name, owner and flags. Without this, it gets those of a followed group.",
        };
        var command = new Verb("follow", "Let a group follow a group of the directory, or a filter, and keep its id.")
        {
            group,
            source,
            filter,
            file,
            keepName,
            Options.Apply,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var pairs = PairsOf(call.ValueOf(group), call.ValueOf(source), call.ValueOf(filter), call.ValueOf(file));
            var request = new GroupLinkRequest(pairs, call.ValueOf(keepName), call.ValueOf(Options.Apply));
            SyncCommands.PreviewOrApply<GroupLinkPreview>(call, "sync/follow", request, Print);
        });
    }

    private static List<GroupPair> PairsOf(string? group, string? source, string? filter, string? file)
    {
        if (file is not null && group is null && filter is null)
        {
            return GroupPairsFile.Read(file);
        }

        var hasSourceOrFilter = (source is null) != (filter is null);
        if (file is null && group is not null && hasSourceOrFilter)
        {
            return [new GroupPair(group, source, filter)];
        }

        throw new UserException("Give a GROUP and a SOURCE, or a GROUP and --filter, or else --file.");
    }

    private static void Print(Terminal terminal, IReadOnlyList<GroupLinkPreview> previews, bool isApplied)
    {
        foreach (var preview in previews)
        {
            var asName = preview.NewName == preview.Name ? "" : $", as {preview.NewName}";
            terminal.WriteLine(
                $"{preview.Name} (id {preview.Id}) follows {preview.Filter ?? preview.Dn}{asName}: "
                    + $"{preview.Joining.Count} join, {preview.Leaving.Count} leave"
            );
            var joining = preview.Joining.Select(name => $"  + {name}");
            var leaving = preview.Leaving.Select(name => $"  - {name}");
            terminal.WriteLines(joining.Concat(leaving).Concat(preview.Notes.Select(note => $"  Note: {note}")));
        }

        terminal.WriteLine(isApplied ? "Done." : SyncOutput.PreviewMessage);
    }
}
