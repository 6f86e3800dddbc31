using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Acls.Importing;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls;

/// <summary>Deletes the rows of ACLs that a later scan has replaced, and those of imports that have failed.</summary>
/// <remarks>It runs on every node. Whatever it deletes can never be live again, so two may work at once.</remarks>
public sealed class AclSweeper(Database database, StoreReader store, AclTables tables, TimeProvider time, ILogger log)
    : Worker("removal of old ACLs", TimeSpan.FromMinutes(1), time, log)
{
    public async Task SweepAsync(CancellationToken stopping)
    {
        var scans = database.Read(context => context.AclScans.OrderBy(scan => scan.Id).ToList());
        var longAgo = Time.GetUtcNow().UtcDateTime - (2 * AclImporter.TimeLimit);
        if (scans.Exists(scan => scan.IsLoading && scan.Imported < longAgo))
        {
            await tables.WriteAsync(context =>
                AclTables.Abandon(context.AclScans.Where(scan => scan.Imported < longAgo))
            );
        }

        foreach (var scan in scans.Where(scan => scan.Swept != scan.Outdatings))
        {
            await SweepRowsAsync(scan.Id, stopping);
            await tables.WriteAsync(context => NoteSwept(context, scan));
        }
    }

    protected override Task WorkAsync(CancellationToken stopping) =>
        store.Fault is null ? SweepAsync(stopping) : Task.CompletedTask;

    protected override bool TakesNodeOutOfService(Exception fault) => false;

    /// <summary>The newest scan's row always stays, so that its number is not given again.</summary>
    private static void NoteSwept(CellContext context, AclScanRow swept)
    {
        var id = swept.Id;
        var outdatings = swept.Outdatings;
        context.AclVolumes.Where(volume => volume.Scan == id && !volume.IsLive).ExecuteDelete();
        context
            .AclScans.Where(scan => scan.Id == id)
            .ExecuteUpdate(update => update.SetProperty(scan => scan.Swept, outdatings));
        context
            .AclScans.Where(scan =>
                !scan.IsLoading && scan.Swept == scan.Outdatings && context.AclScans.Any(later => later.Id > scan.Id)
            )
            .Where(scan => !context.AclVolumes.Any(volume => volume.Scan == scan.Id))
            .ExecuteDelete();
    }

    private async Task SweepRowsAsync(int scan, CancellationToken stopping)
    {
        var end = AclTables.KeyOf(scan + 1, 0);
        var from = AclTables.KeyOf(scan, 0);
        while (database.Read(context => FirstKey(context, from, end)) is { } first)
        {
            stopping.ThrowIfCancellationRequested();
            var next = first + AclTables.RowsPerWrite;
            await tables.WriteAsync(context => DeleteOutdated(context, first, next));
            from = next;
        }
    }

    private static long? FirstKey(CellContext context, long from, long end)
    {
        var ofEntries = context.AclEntries.Where(row => row.Key >= from && row.Key < end).Min(row => (long?)row.Key);
        var ofFolders = context.AclFolders.Where(row => row.Key >= from && row.Key < end).Min(row => (long?)row.Key);
        return new[] { ofEntries, ofFolders }.Min();
    }

    private static void DeleteOutdated(CellContext context, long from, long end)
    {
        var live = context.AclVolumes.Where(volume => volume.IsLive);
        context
            .AclEntries.Where(row => row.Key >= from && row.Key < end)
            .Where(row => !live.Any(volume => volume.Id == row.Volume && volume.Scan == row.Scan))
            .ExecuteDelete();
        context
            .AclFolders.Where(row => row.Key >= from && row.Key < end)
            .Where(row => !live.Any(volume => volume.Id == row.Volume && volume.Scan == row.Scan))
            .ExecuteDelete();
    }
}
