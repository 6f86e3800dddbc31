using System.CommandLine;
using System.Text.RegularExpressions;
using PtsLdap.Features.Moving;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap backup</c>, which the packages' timer runs each day.</summary>
internal static partial class BackupCommand
{
    public static Verb Build()
    {
        var folder = new Argument<string?>("DIR")
        {
            Description = "Where the backups are kept. Without it: backups, in the data folder.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var keep = new Option<int>("--keep")
        {
            Description = "How many backups stay.",
            HelpName = "NUMBER",
            DefaultValueFactory = _ => 14,
        };
        var command = new Verb(
            "backup",
            "Take a backup, and delete the oldest ones. Works on the store itself, whether or not a server runs."
        )
        {
            folder,
            keep,
            Options.Data,
            Options.Config,
        };
        return command.Runs(call => Run(call, call.ValueOf(folder) ?? call.Data.In("backups"), call.ValueOf(keep)));
    }

    /// <summary>The backup is good even if its time cannot be noted, as when the data folder is another user's.</summary>
    public static void NoteTaken(CommandCall call)
    {
        try
        {
            if (Directory.Exists(call.Data.Path))
            {
                new LastBackup(call.Data.NodeFiles, TimeProvider.System).Record();
                call.Data.GiveFilesToOwner();
            }
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault))
        {
            call.Terminal.WriteError(
                $"ptsldap: The doctor will not know of this backup: {Terminal.Printable(fault.Message)}"
            );
        }
    }

    private static void Run(CommandCall call, string folder, int keep)
    {
        if (keep < 1)
        {
            throw new UserException("--keep must be 1 or more.");
        }

        var database = call.ExistingDatabase(call.ReadSettings());
        var path = Path.Combine(
            folder,
            string.Create(
                CultureInfo.InvariantCulture,
                $"ptsldap-{TimeProvider.System.GetUtcNow():yyyyMMdd'T'HHmmss'Z'}.gz"
            )
        );
        var entryCount = 0L;
        PrivateFile.CreateFolder(folder);
        PrivateFile.Write(path, stream => entryCount = Backup.Write(database, stream));
        NoteTaken(call);
        call.Terminal.WriteLine($"Wrote {entryCount} entries to {path}.");

        // The new backup stays even if the clock was set back.
        var older = Directory
            .GetFiles(folder)
            .Where(file => file != path && BackupName().IsMatch(Path.GetFileName(file)));
        foreach (var file in older.OrderDescending(StringComparer.Ordinal).Skip(keep - 1))
        {
            File.Delete(file);
            call.Terminal.WriteLine($"Deleted {file}.");
        }
    }

    [GeneratedRegex(@"^ptsldap-[0-9]{8}T[0-9]{6}Z\.gz\z")]
    private static partial Regex BackupName();
}
