using PtsLdap.Protection.Acls;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls.Importing;

/// <summary>Writes the rows of one scan, none of which is live yet. Its memory does not grow with the folders.</summary>
internal sealed class ScanWriter(AclTables tables, int scan)
{
    // Entries are written in the order of their ids, which touches far fewer pages of the index.
    private const int EntriesPerSort = 500_000;

    private readonly Dictionary<long, AclVolumeRow> _volumes = [];
    private readonly List<AclFolderRow> _waitingFolders = [];
    private readonly List<WaitingEntry> _waitingEntries = [];
    private int _writtenEntries;

    public int Volumes => _volumes.Count;

    public int Folders { get; private set; }

    public int Entries => _writtenEntries + _waitingEntries.Count;

    public async ValueTask AddAsync(ScannedFolder folder)
    {
        Folders++;
        var key = AclTables.KeyOf(scan, Folders);
        var volume = _volumes.GetValueOrDefault(folder.Volume)
            ?? new AclVolumeRow(folder.Volume, scan, FirstFolder: key, LastFolder: key, Folders: 0);
        _volumes[folder.Volume] = volume with { LastFolder = key, Folders = volume.Folders + 1 };
        _waitingFolders.Add(new AclFolderRow(key, folder.Volume, scan, folder.Path, folder.Acl.ToString()));
        _waitingEntries.AddRange(
            folder.Acl.Entries.Select(entry => new WaitingEntry(entry, Folders, (uint)folder.Volume))
        );

        if (_waitingFolders.Count == AclTables.RowsPerWrite)
        {
            await WriteFoldersAsync();
        }

        if (_waitingEntries.Count >= EntriesPerSort)
        {
            await WriteEntriesAsync();
        }
    }

    public async Task FinishAsync()
    {
        await WriteFoldersAsync();
        await WriteEntriesAsync();
        await tables.InsertAsync(_volumes.Values);
    }

    /// <summary>A failover of the database may have lost some rows that it had confirmed.</summary>
    public bool IsWholeIn(CellContext context)
    {
        var first = AclTables.KeyOf(scan, 0);
        var end = AclTables.KeyOf(scan + 1, 0);
        return context.AclScans.Any(row => row.Id == scan && row.IsLoading)
            && context.AclVolumes.Count(volume => volume.Scan == scan) == Volumes
            && context.AclFolders.Count(row => row.Key >= first && row.Key < end) == Folders
            && context.AclEntries.Count(row => row.Key >= first && row.Key < end) == Entries;
    }

    private async Task WriteFoldersAsync()
    {
        await tables.InsertAsync(_waitingFolders);
        _waitingFolders.Clear();
    }

    private async Task WriteEntriesAsync()
    {
        _waitingEntries.Sort(
            (one, other) => (one.Entry.Id.Value, one.Folder).CompareTo((other.Entry.Id.Value, other.Folder))
        );
        await tables.InsertAsync(_waitingEntries.Select(RowOf));
        _writtenEntries += _waitingEntries.Count;
        _waitingEntries.Clear();

        AclEntryRow RowOf(WaitingEntry waiting, int index) =>
            new(
                AclTables.KeyOf(scan, _writtenEntries + index),
                waiting.Volume,
                scan,
                waiting.Entry.Id.Value,
                AclTables.KeyOf(scan, waiting.Folder),
                waiting.Entry.Rights.Bits,
                waiting.Entry.IsNegative
            );
    }

    private readonly record struct WaitingEntry(AclEntry Entry, int Folder, uint Volume);
}
