using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage.Tables;

// An import of ACLs writes new rows beside the old ones, and then makes its volumes the live ones in one step.
// The key of a folder or of an entry is the number of its scan, times 2^32, plus its own number within that scan.

/// <summary>One import of ACLs.</summary>
internal sealed record AclScanRow(int Id, DateTime Scanned, DateTime Imported)
{
    public bool IsLoading { get; init; }

    /// <summary>Rises whenever some of the scan's rows stop being live.</summary>
    public int Outdatings { get; init; }

    /// <summary>The value of <see cref="Outdatings"/> up to which those rows have been deleted.</summary>
    public int Swept { get; init; }
}

/// <summary>A volume in one scan. Of the rows for one volume, at most one is live.</summary>
internal sealed record AclVolumeRow(long Id, int Scan, long FirstFolder, long LastFolder, int Folders)
{
    public bool IsLive { get; init; }
}

/// <summary>A folder with its whole ACL.</summary>
internal sealed record AclFolderRow([property: Key] long Key, long Volume, int Scan, string Path, string Acl);

/// <summary>One line of a folder's ACL. It serves to find the folders on which an id stands.</summary>
internal sealed record AclEntryRow(
    [property: Key] long Key,
    long Volume,
    int Scan,
    int EntryId,
    long Folder,
    int Rights,
    bool IsNegative
);
