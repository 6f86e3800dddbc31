using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap acls</c>.</summary>
internal static class AclCommands
{
    public static Verb Build() =>
        new("acls", "Import the file servers' ACLs, and ask who can reach which folders.")
        {
            BuildImport(),
            BuildShow(),
            BuildList<StaleAcl>(
                "unknown-ids",
                "List the ids on ACLs that no entry has, with the commands that remove them.",
                AclOutput.PrintUnknownIds
            ),
            BuildList<UnusedGroup>(
                "unused-groups",
                "List the groups that are on no ACL and in no other group.",
                AclOutput.PrintUnusedGroups
            ),
            BuildList<FolderRights>(
                "open-folders",
                "List the folders that anyone, or any user of the cell, may write.",
                AclOutput.PrintFolders
            ),
            BuildList<ScannedVolume>("volumes", "List the volumes whose ACLs are known.", AclOutput.PrintVolumes),
            BuildForget(),
        };

    private static Verb BuildImport()
    {
        var file = new Argument<string>("FILE")
        {
            Description = "What 'volscan -find acl -output vid aid arights path' has printed, or - for standard input.",
        };
        var command = new Verb("import", "Replace what is known of the volumes in a scan, wholly or not at all.")
        {
            file,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var path = call.Required(file);
            using var scan = path == "-" ? call.Terminal.Input : File.OpenRead(path);
            var written = scan is FileStream { CanSeek: true } saved
                ? TimeText.Show(File.GetLastWriteTimeUtc(saved.SafeFileHandle))
                : null;
            var query = ApiClient.Query(("scanned", written));
            call.Show(call.Api.SendAndWait<AclImport>(HttpMethod.Post, $"acls?{query}", scan), AclOutput.PrintImport);
        });
    }

    private static Verb BuildShow()
    {
        var name = new Argument<string>("NAME")
        {
            Description = "A user, a group, an id, or a folder as VOLUME:/PATH.",
        };
        var direct = new Option<bool>("--direct")
        {
            Description = "Only the ACLs that name the entry itself, also if it is suspended.",
        };
        var command = new Verb("show", "List where a user or a group has rights, or who has rights on a folder.")
        {
            name,
            direct,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var text = call.Required(name);
            if (FolderName.TryParse(text) is not null)
            {
                ShowFolder(call, text);
            }
            else if (call.Api.WhoAmI() is { Administrator: false, Auditor: false } && IsGroup(call.Api, text))
            {
                call.Show(
                    call.Api.Get<FolderCounts>($"acls/counts?{ApiClient.Query(("group", text))}"),
                    AclOutput.PrintCounts
                );
            }
            else
            {
                var query = ApiClient.Query(("entry", text), ("direct", call.ValueOf(direct) ? "true" : null));
                ShowList<FolderRights>(call, $"acls/folders?{query}&", AclOutput.PrintFolders);
            }
        });
    }

    private static Verb BuildList<T>(string name, string description, Action<Terminal, IEnumerable<T>> print)
    {
        var command = new Verb(name, description) { Options.Json };
        return command.CallsServer(call => ShowList(call, $"acls/{name}?", print));
    }

    private static Verb BuildForget()
    {
        var volume = new Argument<uint>("VOLUME") { Description = "The volume's id." };
        var command = new Verb("forget", "Forget the ACLs of a volume that is gone.") { volume };
        return command.CallsServer(call => call.Api.Send(HttpMethod.Delete, $"acls/volumes/{call.Required(volume)}"));
    }

    private static bool IsGroup(ApiClient api, string nameOrId) =>
        nameOrId.StartsWith('-') || api.FindByName(nameOrId)[0].Id < 0;

    private static void ShowFolder(CommandCall call, string name)
    {
        var path = $"acls/users?{ApiClient.Query(("folder", name))}&";
        var folder = call.Api.Get<FolderAccess>(path);
        var users = ItemsFrom(folder.Users, after => call.Api.Get<FolderAccess>(PathAfter(path, after)).Users);
        call.Show(folder with { Users = folder.Users with { Items = [.. users], Next = null } }, AclOutput.PrintFolder);
    }

    /// <summary>Text is printed as its parts arrive, because a list may have millions of folders.</summary>
    private static void ShowList<T>(CommandCall call, string path, Action<Terminal, IEnumerable<T>> print)
    {
        var first = call.Api.Get<AclPage<T>>(path);
        var items = ItemsFrom(first, after => call.Api.Get<AclPage<T>>(PathAfter(path, after)));
        if (call.WantsJson)
        {
            call.Terminal.WriteJson(first with { Items = [.. items], Next = null });
            return;
        }

        AclOutput.PrintAge(call.Terminal, first.Scans);
        call.Terminal.WriteLines(first.Note is null ? [] : [$"# {first.Note}"]);
        print(call.Terminal, items.TakeWhile(_ => !call.Terminal.HasReaderGone()));
    }

    private static string PathAfter(string path, long after) =>
        FormattableString.Invariant($"{path}limit=10000&after={after}");

    private static IEnumerable<T> ItemsFrom<T>(AclPage<T> first, Func<long, AclPage<T>> pageAfter)
    {
        for (var page = first; page is not null; page = page.Next is { } next ? pageAfter(next) : null)
        {
            foreach (var item in page.Items)
            {
                yield return item;
            }
        }
    }
}
