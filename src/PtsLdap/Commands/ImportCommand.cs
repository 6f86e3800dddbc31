using System.CommandLine;
using Microsoft.Extensions.Logging.Abstractions;

namespace PtsLdap;

/// <param name="Oddities">What today's rules would not have made, and what was done about it.</param>
internal sealed record ImportReport(string Format, string Contents, bool Imported, IReadOnlyList<string> Oddities);

/// <summary>One run of <c>ptsldap import</c>.</summary>
internal sealed class ImportCommand(
    string file,
    Settings settings,
    DataFolder data,
    bool dryRun,
    bool replace,
    Action<string> report
)
{
    private readonly Database _database = new(settings.Store, data.Path);

    private static Origin Origin =>
        new(
            Caller.Superuser,
            Door.Import,
            $"{Environment.UserName}@{Environment.MachineName}" is var who && who.Length > 64 ? who[..64] : who
        );

    public static Verb Build(Terminal terminal)
    {
        var file = new Argument<string>("FILE")
        {
            Description =
                "OpenAFS's prdb.DB0, a dump by pt_util, a backup by ptsldap, or a CSV table of group and member.",
        };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Report the counts and findings, and change nothing.",
        };
        var replace = new Option<bool>("--replace") { Description = "Overwrite a store that is not empty." };
        var command = new Verb(
            "import",
            "Load a whole cell, or add memberships from a table; all or nothing. Works on the store itself, whether or not a server runs."
        )
        {
            file,
            dryRun,
            replace,
            Options.Data,
            Options.Config,
            Options.Json,
        };
        command.SetAction(parsed =>
        {
            var (settings, data) = (parsed.ReadSettings(terminal), parsed.DataFolderOf(terminal));
            var result = terminal.WithProgress("Reading", report =>
                new ImportCommand(
                    parsed.GetRequiredValue(file),
                    settings,
                    data,
                    parsed.GetValue(dryRun),
                    parsed.GetValue(replace),
                    report
                ).Run()
            );
            if (result.Imported)
            {
                AwaitServer(data);
            }

            if (parsed.GetValue(Options.Json))
            {
                terminal.WriteJson(result, OutputJson.Default.ImportReport);
            }
            else
            {
                Print(result, terminal);
            }
        });
        return command;
    }

    private static void Print(ImportReport result, Terminal terminal)
    {
        foreach (var oddity in result.Oddities)
        {
            terminal.WriteLine(oddity);
        }

        terminal.WriteLine(
            $"{(result.Imported ? "Imported" : "Would import")} {result.Contents}, from {result.Format}."
        );
    }

    /// <summary>A server on this data folder notices within a second anyway. Asking makes the very next command see the import.</summary>
    private static void AwaitServer(DataFolder data)
    {
        try
        {
            using var api =
                data.IsInUse && Uri.TryCreate(data.ReadUrl(), UriKind.Absolute, out var url)
                    ? new ApiClient(url, null)
                    : null;
            api?.GetReadiness();
        }
        catch (UserException)
        {
            // It is starting or stopping, or its certificate is not trusted here.
        }
    }

    private ImportReport Run()
    {
        _database.WarmUp();
        try
        {
            // A pipe cannot be read twice, and the format is told from the start.
            using var opened = File.OpenRead(file);
            using var stream = opened.CanSeek ? (Stream)opened : new MemoryStream(ReadAll(opened));
            var start = new byte[64];
            stream.Seek(-stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false), SeekOrigin.Current);
            return Backup.Begins(start) ? Restore(stream)
                : Prdb.Begins(start) ? Load("an OpenAFS database", PrdbReader.Read(ReadAll(stream)))
                : FromText(TextFile.Decode(ReadAll(stream)));
        }
        catch (InvalidDataException fault)
        {
            throw new UserException($"{file}, {fault.Message} Nothing was changed.");
        }
    }

    private static byte[] ReadAll(Stream stream)
    {
        using var bytes = new MemoryStream(
            stream.CanSeek
                ? stream.Length <= Array.MaxLength
                    ? (int)stream.Length
                    : throw new InvalidDataException("offset 0: the file is over 2 GB.")
                : 0
        );
        stream.CopyTo(bytes);
        return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
    }

    private ImportReport FromText(string text) =>
        text.StartsWith("PK\u0003\u0004", StringComparison.Ordinal)
            ? throw new InvalidDataException("offset 0: this is a workbook or a zip file. Save the sheet as CSV UTF-8.")
        : text.Contains('\0')
            ? throw new InvalidDataException(
                "offset 0: the file is not text, and its magic number is neither that of a prdb.DB0 nor that of a backup."
            )
        : PtUtilText.Begins(text) ? Load("pt_util's text", PtUtilText.Read(text))
        : AddMemberships(text);

    private ImportReport Load(string format, Salvaged read)
    {
        var (cell, groups) = (read.Cell, read.Cell.Entries.Count(entry => entry.Id.IsGroup));
        var notes = Write(order => new Importer(_database, TimeProvider.System).Import(cell, order));
        var memberships = cell.Entries.Sum(entry => cell.MembersOf(entry.Id).Count);
        return new ImportReport(
            format,
            $"{cell.Count - groups} users, {groups} groups and {memberships} memberships",
            !dryRun,
            [.. read.Oddities, .. notes]
        );
    }

    private ImportReport Restore(Stream stream)
    {
        using var backup = new BackupReader(stream);
        var notes = Write(order => new Importer(_database, TimeProvider.System).Restore(backup, order));
        if (dryRun)
        {
            backup.Check();
        }

        return new ImportReport("a backup", backup.Summary, !dryRun, notes);
    }

    /// <summary>Returns what a dry run has to say of the store.</summary>
    private string[] Write(Action<ImportOrder> write)
    {
        if (dryRun)
        {
            return !replace && new Importer(_database, TimeProvider.System).IsInUse
                ? ["The store is not empty, so the import will need --replace."]
                : [];
        }

        data.Create();
        write(new ImportOrder(Path.GetFileName(file), replace, Origin, report));
        return [];
    }

    private ImportReport AddMemberships(string text)
    {
        var policy = settings.Cell.ToPolicy();
        using var store = _database.Exists
            ? CellStore.Open(_database, policy, node: null, TimeProvider.System, NullLogger.Instance)
            : null;
        var rows = MembershipTable.Read(text, store?.Current.Cell ?? Cell.Initial, policy)
            ?? throw new InvalidDataException(
                "line 1: this is no prdb.DB0, pt_util dump or backup, and no table with the headings group and member."
            );
        if (replace || store is null)
        {
            throw new UserException(
                replace
                    ? "--replace is for a whole cell. A table only adds memberships."
                    : $"There is no store in {data.Path} to add to. Check --data and --config."
            );
        }

        if (rows.Problems.Count > 0)
        {
            throw new UserException(
                string.Join('\n', [.. rows.Problems.Select(problem => $"{file}, {problem}"), "Nothing was changed."])
            );
        }

        if (
            !dryRun
            && rows.Additions.Count > 0
            && store
                .ExecuteAsync(new Together(rows.Additions), Origin)
                .GetAwaiter()
                .GetResult()
                .IsRefused(out var refusal)
        )
        {
            throw new UserException($"{store.Fault ?? refusal.Reason} Nothing was changed.");
        }

        return new ImportReport(
            "a table",
            $"{rows.Additions.Count} new memberships, beside {rows.Present} that are there already",
            !dryRun,
            []
        );
    }
}
