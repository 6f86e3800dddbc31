using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;

namespace PtsLdap.Commands;

/// <summary>The text that <c>ptsldap acls</c> prints.</summary>
internal static class AclOutput
{
    private const int RightsWidth = -7;

    /// <summary>The line is a comment for a shell, so that a list of commands can be run as it is.</summary>
    public static void PrintAge(Terminal terminal, ScanAge scans) =>
        terminal.WriteLine($"# {scans.Describe(TimeProvider.System.GetUtcNow().UtcDateTime)}");

    public static void PrintImport(Terminal terminal, AclImport import)
    {
        terminal.WriteLine(
            $"Imported {CountText.Of(import.Entries, "ACL entry")} of {CountText.Of(import.Folders, "folder")} in {CountText.Of(import.Volumes, "volume")}."
        );
        if (import.RetiredIds > 0)
        {
            terminal.WriteLine(
                $"Found {CountText.Of(import.RetiredIds, "id")} that no entry has. Such an id is never allocated. See: ptsldap acls unknown-ids"
            );
        }
    }

    public static void PrintFolders(Terminal terminal, IEnumerable<FolderRights> folders) =>
        terminal.WriteLines(
            folders.Select(folder => LineOf(folder.Rights, $"{folder.Volume}:{folder.Path}", folder.Lines))
        );

    public static void PrintCounts(Terminal terminal, FolderCounts counts)
    {
        PrintAge(terminal, counts.Scans);
        string?[] sentences = [counts.Describe(), counts.DescribeNegative()];
        terminal.WriteLines(sentences.OfType<string>());
    }

    public static void PrintFolder(Terminal terminal, FolderAccess folder)
    {
        PrintAge(terminal, new ScanAge(Volumes: 1, folder.Scanned, folder.Scanned));
        terminal.WriteLine($"{folder.Volume}:{folder.Path}  ({Describe(folder.Acl)})");
        foreach (var user in folder.Users.Items)
        {
            terminal.WriteLine(
                LineOf(user.Rights, $"{user.User.Name}{(user.Suspended ? ", suspended" : "")}", user.Lines)
            );
        }

        terminal.WriteLine(LineOf(folder.OtherUsers, "any other user of the cell", lines: []));
        terminal.WriteLine(LineOf(folder.Anyone, "anyone", lines: []));
    }

    public static void PrintUnknownIds(Terminal terminal, IEnumerable<StaleAcl> folders) =>
        terminal.WriteLines(
            folders.Select(folder =>
                $"{folder.Command ?? $"# A folder of the volume {folder.Volume} whose path is unknown"}  # {string.Join(' ', folder.Ids)}"
            )
        );

    public static void PrintUnusedGroups(Terminal terminal, IEnumerable<UnusedGroup> groups) =>
        terminal.WriteTable(
            ["GROUP", "OWNER", "MEMBERS", "OWNS"],
            groups.Select(
                string[] (unused) =>
                    [unused.Group.NameOrId(), unused.Owner.Name ?? "-", $"{unused.Members}", $"{unused.OwnedGroups}"]
            )
        );

    public static void PrintVolumes(Terminal terminal, IEnumerable<ScannedVolume> volumes) =>
        terminal.WriteTable(
            ["VOLUME", "FOLDERS", "SCANNED"],
            volumes.Select(string[] (volume) => [$"{volume.Id}", $"{volume.Folders}", TimeText.Show(volume.Scanned)])
        );

    private static string LineOf(string rights, string subject, IReadOnlyList<AclLine> lines)
    {
        var start = $"{(rights.Length == 0 ? "none" : rights), RightsWidth}  {subject}";
        return lines.Count == 0 ? start : $"{start}  ({Describe(lines)})";
    }

    private static string Describe(IReadOnlyList<AclLine> lines) =>
        string.Join(", ", lines.Select(line => line.Describe()));
}
