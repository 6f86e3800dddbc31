using System.CommandLine;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap sync adopt</c>, which takes over the entries that an older tool has published.</summary>
internal static class SyncAdoptCommand
{
    public static Verb Build()
    {
        var groups = new Argument<string[]>("GROUP")
        {
            Description = "The AFS groups.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var all = new Option<bool>("--all") { Description = "Every group that an entry is in the way of." };
        var command = new Verb(
            "adopt",
            "Take over the directory entry that has a published group's DN. It keeps its DN and its SID."
        )
        {
            groups,
            all,
            Options.Apply,
            Options.Json,
        };
        return command.CallsServer(call => Run(call, call.ValueOf(groups) ?? [], call.ValueOf(all)));
    }

    private static void Run(CommandCall call, string[] names, bool wantsAll)
    {
        var namesGroups = names.Length > 0;
        if (namesGroups == wantsAll)
        {
            throw new UserException("Name the groups, or else give --all.");
        }

        var request = new AdoptionRequest(names, call.ValueOf(Options.Apply));
        SyncCommands.PreviewOrApply<AdoptionPreview>(call, "sync/adopt", request, Print);
    }

    private static void Print(Terminal terminal, IReadOnlyList<AdoptionPreview> previews, bool isApplied)
    {
        if (previews.Count == 0)
        {
            terminal.WriteLine("No entry is in the way of a published group.");
            return;
        }

        foreach (var preview in previews)
        {
            if (preview.Obstacle is { } obstacle)
            {
                terminal.WriteLine($"{preview.Group} cannot take over {preview.Dn}. {obstacle}");
                continue;
            }

            terminal.WriteLine($"{preview.Group} takes over {preview.Dn}");
            foreach (var line in preview.Lines)
            {
                terminal.WriteLine($"  {line}");
            }
        }

        var adopted = previews.Count(preview => preview.Obstacle is null);
        terminal.WriteLine(isApplied ? $"Taken over: {adopted} of {previews.Count}." : SyncOutput.PreviewMessage);
    }
}
