using System.CommandLine;

namespace PtsLdap;

internal static class ExportCommand
{
    public static Verb Build(Terminal terminal)
    {
        var file = new Argument<string>("FILE")
        {
            Description = "Where to write. It is replaced whole or not at all, and only you can read it.",
        };
        var format = new Option<string>("--format")
        {
            Description =
                "prdb for OpenAFS's ptserver; pt_util for its text; backup for everything, journal included; csv for a table of memberships.",
            Required = true,
        };
        format.AcceptOnlyFromAmong("prdb", "pt_util", "backup", "csv");
        var command = new Verb(
            "export",
            "Write the cell to a file as it is at one moment. Works on the store itself, whether or not a server runs."
        )
        {
            file,
            format,
            Options.Data,
            Options.Config,
        };
        command.SetAction(parsed =>
        {
            var (database, path) = (
                new Database(parsed.ReadSettings(terminal).Store, parsed.DataFolderOf(terminal).Path),
                parsed.GetRequiredValue(file)
            );
            database.RequireExisting();
            if (database.IsAt(path) || !IsOrdinary(Path.GetFullPath(path)))
            {
                throw new UserException(
                    $"{path} must be an ordinary file, other than the store itself, in a folder that exists."
                );
            }

            var count = 0L;
            PrivateFile.Write(path, stream =>
                count = terminal.WithProgress("Writing", _ =>
                    Write(parsed.GetRequiredValue(format), database, stream, terminal)
                )
            );
            terminal.WriteLine($"Wrote {count} entries to {path}.");
        });
        return command;
    }

    /// <summary>The file is put in place by a rename, which would do away with a device or a pipe of that name.</summary>
    private static bool IsOrdinary(string path)
    {
        var isDevice =
            path.StartsWith("/dev/", StringComparison.Ordinal)
            && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);
        if (isDevice || Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(path)))
        {
            return false;
        }

        if (new FileInfo(path) is not { Exists: true, Length: 0 })
        {
            return true;
        }

        // A pipe has no length. Opened both ways, it does not wait for its other end.
        using var empty = File.Open(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        return empty.CanSeek;
    }

    private static long Write(string format, Database database, Stream to, Terminal terminal)
    {
        if (format == "backup")
        {
            return Backup.Write(database, to);
        }

        var cell = database.Load().Cell;
        if (format == "prdb")
        {
            to.Write(PrdbWriter.Write(cell, TimeProvider.System.GetUtcNow()));
        }
        else if (format == "csv")
        {
            MembershipTable.Write(cell, to);
        }

        foreach (var loss in format == "pt_util" ? PtUtilText.Write(cell, to) : [])
        {
            terminal.WriteError($"ptsldap: {Terminal.Printable(loss)} --format prdb keeps everything.");
        }

        return cell.Count;
    }
}
