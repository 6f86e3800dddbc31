using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls.Importing;

/// <summary>What an import of ACLs has loaded.</summary>
/// <param name="RetiredIds">How many ids that no entry has were seen for the first time. They are never allocated.</param>
public sealed record AclImport(int Volumes, int Folders, int Entries, int RetiredIds, DateTime Scanned);

/// <summary>Replaces what is known of the volumes in a scan, wholly or not at all.</summary>
public sealed class AclImporter(
    Database database,
    StoreReader store,
    StoreWriter writer,
    AclTables tables,
    TimeProvider time
)
{
    public const int MaxBytes = 2_000_000_000;
    public const int MaxEntries = 20_000_000;
    public const int MaxVolumes = 500_000;

    // Each of these stays in every server's memory.
    private const int MaxUnknownIds = 250_000;
    private const int IdsPerJournalRow = 200;

    /// <summary>An import is given up after this time.</summary>
    internal static TimeSpan TimeLimit { get; } = TimeSpan.FromHours(1);

    public static Refusal? CheckCaller(Caller caller, CellView view) =>
        caller.Scope is { ImportsAcls: true } && view.IsSignedIn ? null : view.AdministratorsOnly("import ACLs");

    /// <param name="scanned">When volscan ran. If it is null or lies ahead, the present time counts.</param>
    public async Task<Answer<AclImport>> ImportAsync(
        Stream scan,
        DateTime? scanned,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (CheckCaller(origin.Caller, store.ViewFor(origin.Caller)) is { } denied)
        {
            return await writer.RefuseAsync("ImportAcls", denied, origin);
        }

        using var deadline = new CancellationTokenSource(TimeLimit, time);
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        var row = await BeginAsync(scanned);
        var isLive = false;
        try
        {
            var answer = await LoadAsync(scan, row, origin, stopping.Token);
            isLive = answer.Refusal is null;
            return answer;
        }
        catch (InvalidDataException fault)
        {
            return new Refusal(RefusalCode.BadArgument, $"{fault.Message} Nothing was imported.");
        }
        finally
        {
            // If the store is away, the sweeper does this later.
            if (!isLive && store.Fault is null)
            {
                await tables.WriteAsync(context =>
                    AclTables.Abandon(context.AclScans.Where(other => other.Id == row.Id))
                );
            }
        }
    }

    /// <summary>Forgets a volume that is gone. The ids that stood on its ACLs stay retired.</summary>
    public async Task<Answer<int>> ForgetAsync(long volume, Origin origin)
    {
        if (store.ViewFor(origin.Caller).AdministratorsOnly("forget a volume's ACLs") is { } denied)
        {
            return await writer.RefuseAsync("ForgetAcls", denied, origin);
        }

        if (database.Read(context => LiveRowOf(context).SingleOrDefault()) is not { } known)
        {
            return new Refusal(RefusalCode.NoEntry, $"No ACL of the volume {volume} is known.");
        }

        await writer.WriteAsync(batch =>
        {
            batch.Note(
                new AuditEvent(JournalEvent.AclsForgotten, Before: new { Volume = volume, known.Folders }),
                origin
            );
            batch.Alongside(context => AclTables.Outdate(context, LiveRowOf(context)));
        });
        return known.Folders;

        IQueryable<AclVolumeRow> LiveRowOf(CellContext context) =>
            context.AclVolumes.Where(row => row.Id == volume && row.IsLive);
    }

    private static void CheckLimits(ScanWriter rows, HashSet<EntryId> unknownIds)
    {
        if (rows.Entries > MaxEntries || rows.Volumes > MaxVolumes)
        {
            throw new InvalidDataException(
                $"A scan has at most {MaxEntries} entries and {MaxVolumes} volumes. Scan one partition at a time."
            );
        }

        if (unknownIds.Count > MaxUnknownIds)
        {
            throw new InvalidDataException(
                $"Over {MaxUnknownIds} ids in the scan belong to no entry. Is it of another cell?"
            );
        }
    }

    private static void MakeLive(CellContext context, int scan)
    {
        var replaced = context.AclVolumes.Where(old =>
            old.IsLive && context.AclVolumes.Any(volume => volume.Id == old.Id && volume.Scan == scan)
        );
        AclTables.Outdate(context, replaced);
        context
            .AclVolumes.Where(volume => volume.Scan == scan)
            .ExecuteUpdate(update => update.SetProperty(volume => volume.IsLive, true));
        context
            .AclScans.Where(row => row.Id == scan)
            .ExecuteUpdate(update => update.SetProperty(row => row.IsLoading, false));
    }

    /// <summary>The lock on the cell gives each import another number, on whichever node it runs.</summary>
    private async Task<AclScanRow> BeginAsync(DateTime? scanned)
    {
        AclScanRow? row = null;
        await writer.WriteAsync(batch =>
            batch.Alongside(context =>
            {
                var id = (context.AclScans.Max(scan => (int?)scan.Id) ?? 0) + 1;
                var scanTime = scanned < batch.Time ? scanned.Value : batch.Time;
                var toTheSecond = scanTime.AddTicks(-(scanTime.Ticks % TimeSpan.TicksPerSecond));
                row = new AclScanRow(id, toTheSecond, Imported: batch.Time) { IsLoading = true };
                context.Rows.Insert([row]);
            })
        );
        return row!;
    }

    private async Task<Answer<AclImport>> LoadAsync(
        Stream scan,
        AclScanRow row,
        Origin origin,
        CancellationToken stopping
    )
    {
        var rows = new ScanWriter(tables, row.Id);
        var unknownIds = new HashSet<EntryId>();
        await foreach (var folder in new VolscanReader().ReadAsync(ScanLines.ReadAsync(scan, stopping)))
        {
            var cell = store.Current.Cell;
            var ids = folder.Acl.Entries.Select(entry => entry.Id);
            unknownIds.UnionWith(ids.Where(id => (id.IsUser || id.IsGroup) && !cell.WasEverUsed(id)));
            await rows.AddAsync(folder);
            CheckLimits(rows, unknownIds);
        }

        await RetireAsync(unknownIds, origin);
        await rows.FinishAsync();
        if (!database.Read(rows.IsWholeIn, longTimeout: true))
        {
            return new Refusal(RefusalCode.Unavailable, "The database has lost a part of the scan. Import it again.");
        }

        await tables.WriteAsync(context =>
        {
            context.UpdateStatistics(context.TableOf<AclEntryRow>());
            context.UpdateStatistics(context.TableOf<AclFolderRow>());
            context.UpdateStatistics(context.TableOf<AclVolumeRow>());
        });
        var import = new AclImport(rows.Volumes, rows.Folders, rows.Entries, unknownIds.Count, row.Scanned);
        return await writer.SubmitAsync<AclImport>(origin, batch =>
        {
            if (CheckCaller(origin.Caller, new CellView(batch.Cell, batch.Policy, origin.Caller)) is { } lostRight)
            {
                return lostRight;
            }

            batch.Note(new AuditEvent(JournalEvent.AclsImported, After: import), origin);
            batch.Alongside(context => MakeLive(context, row.Id));
            return import;
        });
    }

    private async Task RetireAsync(HashSet<EntryId> ids, Origin origin)
    {
        foreach (var chunk in ids.Order().Chunk(IdsPerJournalRow))
        {
            await writer.WriteAsync(batch =>
            {
                var change = new IdsRetired(chunk);
                batch.Accept(new Decision(batch.Cell.Apply(change), [change], Subject: null), origin);
            });
        }
    }
}
