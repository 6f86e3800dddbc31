using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Engines;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls;

/// <summary>The keys and the live rows of the tables of ACLs, and writes to them that keep no change waiting.</summary>
public sealed class AclTables(Database database, StoreWriter writer)
{
    /// <summary>SQLite has one writer, for which a change may wait. This many rows take it a few milliseconds.</summary>
    internal const int RowsPerWrite = 2_000;

    private const int WritesPerCheckpoint = 10;

    private int _writes;

    internal static long KeyOf(int scan, long number) => ((long)scan << 32) + number;

    internal static IQueryable<AclEntryRow> LiveEntries(CellContext context) =>
        context.AclEntries.Where(row =>
            context.AclVolumes.Any(volume => volume.Id == row.Volume && volume.Scan == row.Scan && volume.IsLive)
        );

    internal static IQueryable<AclFolderRow> LiveFolders(CellContext context) =>
        context.AclFolders.Where(row =>
            context.AclVolumes.Any(volume => volume.Id == row.Volume && volume.Scan == row.Scan && volume.IsLive)
        );

    /// <summary>Ends some live volumes, and leaves their rows to <see cref="AclSweeper"/>. It needs the lock on the cell.</summary>
    internal static void Outdate(CellContext context, IQueryable<AclVolumeRow> volumes)
    {
        context
            .AclScans.Where(scan => volumes.Any(volume => volume.Scan == scan.Id))
            .ExecuteUpdate(update => update.SetProperty(scan => scan.Outdatings, scan => scan.Outdatings + 1));
        volumes.ExecuteUpdate(update => update.SetProperty(volume => volume.IsLive, false));
    }

    /// <summary>Ends imports that will never be complete.</summary>
    internal static void Abandon(IQueryable<AclScanRow> scans) =>
        scans
            .Where(scan => scan.IsLoading)
            .ExecuteUpdate(update =>
                update.SetProperty(scan => scan.IsLoading, false).SetProperty(scan => scan.Outdatings, 1)
            );

    internal async Task InsertAsync<TRow>(IEnumerable<TRow> rows)
        where TRow : class
    {
        foreach (var chunk in rows.Chunk(RowsPerWrite))
        {
            await WriteAsync(context => context.Rows.Insert(chunk));
        }
    }

    /// <summary>On a database server, it takes a connection of its own, and no lock on the cell.</summary>
    /// <exception cref="StoreException">It was not written.</exception>
    internal async Task WriteAsync(Action<CellContext> write)
    {
        if (!database.IsShared)
        {
            await writer.WriteAsync(batch => batch.Alongside(write));
            if (Interlocked.Increment(ref _writes) % WritesPerCheckpoint == 0)
            {
                database.Run(context => (context as SqliteContext)?.Checkpoint(), longTimeout: true);
            }

            return;
        }

        database.Run(WriteAndCommit, longTimeout: true);

        void WriteAndCommit(CellContext context)
        {
            using var transaction = context.Database.BeginTransaction();
            write(context);
            transaction.Commit();
        }
    }
}
