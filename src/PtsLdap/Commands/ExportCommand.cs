using System.CommandLine;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap export</c>, which writes the cell to a file.</summary>
internal static class ExportCommand
{
    private static readonly Option<string> Ending = new Option<string>("--ending")
    {
        Description = "OpenAFS knows no end of a membership. keep makes such members permanent; drop leaves them out.",
    }.AcceptOnlyFromAmong("keep", "drop");

    public static Verb Build()
    {
        var file = new Argument<string>("FILE")
        {
            Description = "Where to write. It is replaced whole or not at all, and only you can read it.",
        };
        var format = new Option<string>("--format")
        {
            Description =
                "prdb for OpenAFS's ptserver; pt_util for its text; "
                + "backup for everything, journal included; csv for a table of memberships.",
            Required = true,
        };
        format.AcceptOnlyFromAmong("prdb", "pt_util", "backup", "csv");
        var command = new Verb(
            "export",
            "Write the cell to a file as it is at one moment. "
                + "Works on the store itself, whether or not a server runs."
        )
        {
            file,
            format,
            Ending,
            Options.Data,
            Options.Config,
        };
        return command.Runs(call => Run(call, call.Required(file), call.ValueOf(format)!));
    }

    private static void Run(CommandCall call, string path, string format)
    {
        var terminal = call.Terminal;
        var settings = call.ReadSettings();
        var database = call.ExistingDatabase(settings);
        if (database.IsAt(path) || !IsPlaceForOrdinaryFile(Path.GetFullPath(path)))
        {
            throw new UserException(
                $"{path} must be an ordinary file, other than the store itself, in a folder that exists."
            );
        }

        var export = new Export(database, settings.ToPolicy(), call.ValueOf(Ending), terminal);
        var entryCount = 0L;
        PrivateFile.Write(path, stream =>
        {
            entryCount = terminal.WithProgress("Writing", _ => export.Write(format, stream));
        });
        if (format == "backup")
        {
            BackupCommand.NoteTaken(call);
        }

        terminal.WriteLine($"Wrote {entryCount} entries to {path}.");
        terminal.WriteError($"ptsldap: The store is {Terminal.Printable(database.Place)}.");
    }

    /// <summary>The file is put in place by a rename, which would destroy a device or a pipe of that name.</summary>
    private static bool IsPlaceForOrdinaryFile(string path)
    {
        var isDevice =
            path.StartsWith("/dev/", StringComparison.Ordinal)
            && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);
        var isFolder = Directory.Exists(path);
        var parentExists = Directory.Exists(Path.GetDirectoryName(path));
        if (isDevice || isFolder || !parentExists)
        {
            return false;
        }

        // A pipe looks like an empty file, but it cannot seek.
        var mayBePipe = new FileInfo(path) is { Exists: true, Length: 0 };
        if (!mayBePipe)
        {
            return true;
        }

        // A pipe that is opened for both reading and writing does not wait for its other end.
        using var stream = File.Open(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        return stream.CanSeek;
    }
}
