using Microsoft.Extensions.Logging.Abstractions;
using PtsLdap.Afs.Databases;
using PtsLdap.Afs.Shadowing;
using PtsLdap.Features;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Recovery;
using PtsLdap.Settings;

namespace PtsLdap.Commands;

/// <summary>The import of one file: finds out its format, reads it, and writes it to the store.</summary>
internal sealed class FileImport(
    string file,
    ServerSettings settings,
    DataFolder data,
    bool dryRun,
    bool replace,
    RestoreOptions options,
    Action<string> reportProgress
)
{
    /// <summary>Enough bytes to hold the magic number of each binary format.</summary>
    private const int HeaderBytes = 64;
    private const int MaxAddressLength = 64;
    private const string ZipMagicNumber = "PK\u0003\u0004";

    private readonly Database _database = new(settings.Store, data.Path, TimeProvider.System);

    public ImportReport Run()
    {
        _database.WarmUp();
        try
        {
            // The format is told from the first bytes. A pipe cannot go back to them, so it is read into memory.
            using var opened = File.OpenRead(file);
            using Stream stream = opened.CanSeek ? opened : new MemoryStream(ReadAll(opened));
            return ImportStream(stream) with { Store = _database.Place };
        }
        catch (InvalidDataException fault)
        {
            throw new UserException($"{file}, {fault.Message} Nothing was changed.");
        }
        catch (OutOfMemoryException)
        {
            throw new UserException($"{file} is too large to be read into memory. Nothing was changed.");
        }
    }

    /// <summary>The journal names the local user and host as the address that an import came from.</summary>
    private static Origin LocalOrigin()
    {
        var userAtHost = $"{Environment.UserName}@{Environment.MachineName}";
        var address = userAtHost.Length > MaxAddressLength ? userAtHost[..MaxAddressLength] : userAtHost;
        return new Origin(Caller.Superuser, ChangeSource.Import, address);
    }

    private static byte[] ReadAll(Stream stream)
    {
        var knownLength = stream.CanSeek ? stream.Length : 0;
        if (knownLength > Array.MaxLength)
        {
            throw new InvalidDataException("offset 0: the file is over 2 GB.");
        }

        using var bytes = new MemoryStream((int)knownLength);
        stream.CopyTo(bytes);

        // A buffer that is exactly full is returned as it is, which saves a copy of a large file.
        return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
    }

    private ImportReport ImportStream(Stream stream)
    {
        var header = new byte[HeaderBytes];
        var bytesRead = stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        stream.Seek(-bytesRead, SeekOrigin.Current);
        if (Backup.Begins(header))
        {
            return RestoreBackup(stream);
        }

        if (options != new RestoreOptions(options.Node))
        {
            throw new UserException("--audit, --max-user-id, --max-group-id and --keep-tokens are only for a backup.");
        }

        if (Prdb.Begins(header))
        {
            return ImportCell("an OpenAFS database", ReadPrdb(stream));
        }

        return ImportText(TextFile.DecodeNames(ReadAll(stream)));
    }

    /// <summary>A file may be a running ptserver's, and have ubik's log beside it. A pipe has only its label.</summary>
    private ImportedCell ReadPrdb(Stream stream)
    {
        if (stream is FileStream)
        {
            return PrdbCopy.Read(file).Contents;
        }

        var bytes = ReadAll(stream);
        UbikLabel.Read(bytes);
        return PrdbReader.Read(bytes);
    }

    /// <summary>Journals only the differences, so that the history that the shadow has gathered goes on.</summary>
    private string[] EndShadow(Cell final)
    {
        if (dryRun)
        {
            return ["The store is a shadow's. The import will end the mirroring, and keep the history."];
        }

        if (data.IsInUse)
        {
            throw new UserException(
                "The shadow is still running. For a cut-over, stop every ptserver, and then the shadow."
            );
        }

        using var store = StoreOpener.Open(
            _database,
            settings.ToPolicy(),
            node: null,
            TimeProvider.System,
            NullLogger.Instance
        );
        Shadow.EndAsync(store.Writer, final, LocalOrigin()).GetAwaiter().GetResult();
        return
        [
            "The store is no longer a shadow's, and has kept its history. "
                + "Start the server without --shadow and Afs.ShadowFile.",
        ];
    }

    private ImportReport ImportText(string text)
    {
        if (text.StartsWith(ZipMagicNumber, StringComparison.Ordinal))
        {
            throw new InvalidDataException("offset 0: this is a workbook or a zip file. Save the sheet as CSV UTF-8.");
        }

        if (text.Contains('\0'))
        {
            throw new InvalidDataException(
                "offset 0: the file is not text, "
                    + "and its magic number is neither that of a prdb.DB0 nor that of a backup."
            );
        }

        if (PtUtilText.Begins(text))
        {
            return ImportCell("pt_util's text", PtUtilText.Read(text));
        }

        return AddMemberships(text);
    }

    private ImportReport ImportCell(string format, ImportedCell read)
    {
        var cell = read.Cell;
        var groups = cell.Entries.Count(entry => entry.Id.IsGroup);
        var warnings = ShadowOwner.NodeOf(_database) is null
            ? ReplaceStore((importer, order) => importer.Import(cell, order))
            : EndShadow(cell);
        var memberships = cell.Entries.Sum(entry => cell.MembersOf(entry.Id).Count);
        var contents =
            $"{CountText.Of(cell.Count - groups, "user")}, {CountText.Of(groups, "group")} and {CountText.Of(memberships, "membership")}";
        return new ImportReport(format, contents, Imported: !dryRun, [.. read.Oddities, .. warnings]);
    }

    private ImportReport RestoreBackup(Stream stream)
    {
        using var backup = new BackupReader(stream);
        var warnings = ReplaceStore((importer, order) => importer.Restore(backup, order));
        var newerRows = dryRun ? new Importer(_database, TimeProvider.System).CountNewerRows(backup) : 0;
        if (newerRows > 0)
        {
            warnings = [.. warnings, $"Rows of the journal that would be lost, and kept for a replay: {newerRows}."];
        }

        return new ImportReport("a backup", backup.Summary, Imported: !dryRun, warnings);
    }

    /// <summary>Returns what the administrator must be told. A dry run writes nothing.</summary>
    private string[] ReplaceStore(Action<Importer, ImportOrder> write)
    {
        var importer = new Importer(_database, TimeProvider.System);
        if (dryRun)
        {
            var needsReplace = !replace && importer.IsInUse;
            return needsReplace ? ["The store is not empty, so the import will need --replace."] : [];
        }

        data.Create();
        var order = new ImportOrder(Path.GetFileName(file), replace, LocalOrigin(), reportProgress)
        {
            Options = options,
            Policy = settings.ToPolicy(),
        };
        write(importer, order);
        return [.. importer.Notes];
    }

    private ImportReport AddMemberships(string text)
    {
        var policy = settings.ToPolicy() with { IsShadow = ShadowOwner.NodeOf(_database) is not null };
        using var store = _database.Exists
            ? StoreOpener.Open(_database, policy, node: null, TimeProvider.System, NullLogger.Instance)
            : null;

        // The table is read even without a store, so that a file in an unknown format is reported as such.
        var cell = store?.Reader.CellNow ?? Cell.Initial;
        if (MembershipTable.Read(text, cell, policy) is not { } rows)
        {
            throw new InvalidDataException(
                "line 1: the format is unknown. The file must be a prdb.DB0, a pt_util dump, a backup, "
                    + "or a table with the headings group and member."
            );
        }

        if (replace)
        {
            throw new UserException("--replace is for a whole cell. A table only adds memberships.");
        }

        if (store is null)
        {
            throw new UserException($"There is no store in {data.Path} to add to. Check --data and --config.");
        }

        if (rows.Problems.Count > 0)
        {
            var lines = rows.Problems.Select(problem => $"{file}, {problem}").Append("Nothing was changed.");
            throw new UserException(string.Join('\n', lines));
        }

        List<Command> commands = [.. rows.Additions, .. rows.ChangedEnds];
        if (!dryRun && commands.Count > 0)
        {
            var answer = store.Writer.ExecuteAsync(new Together(commands), LocalOrigin()).GetAwaiter().GetResult();
            if (answer.IsRefused(out var refusal))
            {
                throw new UserException($"{store.Reader.Fault ?? refusal.Reason} Nothing was changed.");
            }
        }

        var contents = $"{CountText.Of(rows.Additions.Count, "new membership")}, beside {rows.Present} already there";
        if (rows.ChangedEnds.Count > 0)
        {
            contents += $", {rows.ChangedEnds.Count} of them with another end";
        }

        return new ImportReport("a table", contents, Imported: !dryRun, Oddities: []);
    }
}
