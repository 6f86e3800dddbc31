namespace PtsLdap.Hosting;

/// <summary>
/// A file that only holds room in the data folder. A start needs a little: for SQLite's index of its log, and for the
/// server's address. So a server can start on a full disk, and answer the file servers.
/// </summary>
internal sealed class DiskReserve(DataFolder data)
{
    private const int Bytes = 256 * 1024;

    private string Path => data.In("reserve");

    public void Release() => File.Delete(Path);

    /// <summary>Takes as much of the room as there is.</summary>
    public void Take()
    {
        try
        {
            // Zeros would take no room on a file system that compresses.
            using var file = new FileStream(Path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
            file.Write(System.Security.Cryptography.RandomNumberGenerator.GetBytes(Bytes));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The store reports a full disk.
        }
    }
}
