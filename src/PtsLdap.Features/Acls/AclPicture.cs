using Microsoft.EntityFrameworkCore;
using PtsLdap.Protection.Acls;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls;

/// <summary>The live ACLs, as one connection reads them. It checks nobody's rights.</summary>
internal sealed class AclPicture
{
    private const int IdsAskedSingly = 200;
    private const int IdsPerQuery = 1_000;

    private readonly CellContext _context;
    private readonly List<LiveScan> _scans;

    private AclPicture(CellContext context)
    {
        _context = context;
        _scans = ReadLiveScans(context);
    }

    public ScanAge Age =>
        new(
            _scans.Sum(scan => scan.Volumes),
            _scans.Min(scan => (DateTime?)scan.Scanned),
            _scans.Max(scan => (DateTime?)scan.Scanned)
        );

    public IQueryable<AclVolumeRow> Volumes => _context.AclVolumes.Where(volume => volume.IsLive);

    // Replaced rows may still lie before the oldest live scan, and need not be looked at.
    private long BeforeFirstFolder => AclTables.KeyOf(_scans.FirstOrDefault()?.Id ?? 0, 0);

    /// <summary>Reads again if an import has ended meanwhile. A transaction would block imports on SQL Server.</summary>
    public static T Read<T>(Database database, Func<AclPicture, T> read) =>
        database.Read(
            context =>
            {
                context.Database.OpenConnection();
                while (true)
                {
                    var picture = new AclPicture(context);
                    var result = read(picture);
                    if (picture._scans.SequenceEqual(ReadLiveScans(context)))
                    {
                        return result;
                    }
                }
            },
            longTimeout: true
        );

    public DateTime TimeOf(int scan) => _scans.Find(live => live.Id == scan)?.Scanned ?? default;

    /// <summary>The folders on which one of some ids stands, in the order of their keys. They are read a part at a time.</summary>
    /// <param name="granted">If it is given, only an entry that grants one of these rights counts.</param>
    public IEnumerable<AclFolderRow> FoldersOf(
        IReadOnlyCollection<EntryId> ids,
        AclRights? granted,
        long after,
        int partSize
    )
    {
        var keys = FolderKeysOf(ids, granted, Math.Max(after, BeforeFirstFolder), partSize);
        while (keys.Count > 0)
        {
            var part = keys;
            foreach (
                var folder in _context.AclFolders.Where(row => part.Contains(row.Key)).OrderBy(row => row.Key).ToList()
            )
            {
                yield return folder;
            }

            keys = part.Count < partSize ? [] : FolderKeysOf(ids, granted, part[^1], partSize);
        }
    }

    /// <param name="volume">Null for any volume.</param>
    public List<AclFolderRow> FoldersAt(long? volume, string path, int limit)
    {
        var folders = AclTables.LiveFolders(_context).Where(row => row.Path == path);
        if (volume is not null)
        {
            var known = Volumes.SingleOrDefault(row => row.Id == volume);
            var first = known?.FirstFolder ?? 0;
            var last = known?.LastFolder ?? 0;
            folders = folders.Where(row => row.Volume == volume && row.Key >= first && row.Key <= last);
        }

        // SQL Server compares texts without their trailing spaces.
        return [.. folders.OrderBy(row => row.Key).AsEnumerable().Where(row => row.Path == path).Take(limit)];
    }

    public int CountFolders(IEnumerable<EntryId> ids, bool onlyNegative)
    {
        var values = ids.Select(id => id.Value).ToList();
        var entries = AclTables.LiveEntries(_context).Where(row => values.Contains(row.EntryId));
        var counted = onlyNegative ? entries.Where(row => row.IsNegative) : entries;
        return counted.Select(row => row.Folder).Distinct().Count();
    }

    /// <summary>It reads the whole index, which is ten times as quick while every row is live.</summary>
    public HashSet<EntryId> IdsOnAcls()
    {
        var hasOtherRows = _context.AclScans.Any(scan => scan.IsLoading || scan.Swept != scan.Outdatings);
        var entries = hasOtherRows ? AclTables.LiveEntries(_context) : _context.AclEntries;
        return [.. entries.Select(row => row.EntryId).Distinct().AsEnumerable().Select(id => new EntryId(id))];
    }

    private static List<LiveScan> ReadLiveScans(CellContext context)
    {
        var volumesByScan = context
            .AclVolumes.Where(volume => volume.IsLive)
            .GroupBy(volume => volume.Scan)
            .Select(volumes => new { Scan = volumes.Key, Count = volumes.Count() })
            .ToDictionary(counted => counted.Scan, counted => counted.Count);
        var live = context
            .AclScans.OrderBy(scan => scan.Id)
            .AsEnumerable()
            .Where(scan => volumesByScan.ContainsKey(scan.Id));
        return [.. live.Select(scan => new LiveScan(scan.Id, scan.Scanned, volumesByScan[scan.Id]))];
    }

    /// <summary>One query for all ids would sort every folder of system:anyuser. The index has each id's in order.</summary>
    private List<long> FolderKeysOf(IReadOnlyCollection<EntryId> ids, AclRights? granted, long after, int limit)
    {
        var entries = AclTables.LiveEntries(_context).Where(row => row.Folder > after);
        if (granted?.Bits is { } bits)
        {
            entries = entries.Where(row => !row.IsNegative && (row.Rights & bits) != 0);
        }

        // The system groups come first, because their ids are the nearest to zero.
        var values = ids.Select(id => id.Value).OrderByDescending(id => (id < 0, id)).ToList();
        var singly = values.Take(IdsAskedSingly).Select(id => entries.Where(row => row.EntryId == id));
        var together = values
            .Skip(IdsAskedSingly)
            .Chunk(IdsPerQuery)
            .Select(chunk => chunk.ToList())
            .Select(some => entries.Where(row => some.Contains(row.EntryId)));

        List<long> keys = [];
        foreach (var query in singly.Concat(together))
        {
            var through = keys.Count == limit ? keys[^1] : long.MaxValue;
            // With Distinct in place of GroupBy, the database would read all rows before it takes the first.
            var found = query
                .Where(row => row.Folder <= through)
                .GroupBy(row => row.Folder)
                .Select(same => same.Key)
                .Order()
                .Take(limit)
                .ToList();
            keys = [.. keys.Union(found).Order().Take(limit)];
        }

        return keys;
    }

    private sealed record LiveScan(int Id, DateTime Scanned, int Volumes);
}
