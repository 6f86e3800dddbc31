namespace PtsLdap.Runtime;

/// <summary>Files and folders that only their owner may read.</summary>
public static class PrivateFile
{
    private const UnixFileMode OwnerReadWrite = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const string TemporarySuffix = ".new";
    private const int BufferBytes = 64 * 1024;

    public static void CreateFolder(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(path);
        }
        else
        {
            Directory.CreateDirectory(path, OwnerReadWrite | UnixFileMode.UserExecute);
        }
    }

    public static void Write(string path, string text) =>
        Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Opens a file for writing. If it is new, only its owner may read it.</summary>
    public static FileStream Open(string path, FileMode mode, FileShare share)
    {
        var options = new FileStreamOptions
        {
            Mode = mode,
            Access = FileAccess.Write,
            Share = share,
            BufferSize = BufferBytes,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerReadWrite;
        }

        return new FileStream(path, options);
    }

    /// <summary>Replaces the file atomically: a failure leaves the old file as it was.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        var temporaryPath = $"{path}.{Path.GetRandomFileName()}{TemporarySuffix}";
        try
        {
            using (var stream = Open(temporaryPath, FileMode.CreateNew, FileShare.Read))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporaryPath, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporaryPath))
            {
                File.Delete(temporaryPath);
            }
        }
    }

    /// <summary>The text of the file, or null if it is missing or this user may not read it.</summary>
    public static string? TryRead(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : null;
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Deletes what a process has left that was killed while it wrote. No other may be writing.</summary>
    public static void DeleteLeftovers(string path)
    {
        var folder = Path.GetDirectoryName(path) ?? "";
        Array.ForEach(Directory.GetFiles(folder, $"{Path.GetFileName(path)}.*{TemporarySuffix}"), File.Delete);
    }
}
