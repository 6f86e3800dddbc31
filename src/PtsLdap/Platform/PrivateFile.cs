namespace PtsLdap.Platform;

/// <summary>Files and folders that only their owner may read.</summary>
internal static class PrivateFile
{
    private const UnixFileMode OwnerReadWrite = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const int BufferBytes = 64 * 1024;

    /// <summary>The program's folder among the user's own, by the XDG Base Directory rules.</summary>
    /// <param name="variable">The environment variable that names the base folder.</param>
    /// <param name="underHome">The base folder if that variable is not set, relative to the home folder.</param>
    public static string UserFolder(Terminal terminal, string variable, string underHome)
    {
        var baseFolder = terminal.Variable(variable) ?? DefaultBaseFolder(terminal, underHome);
        return Path.Combine(baseFolder, "ptsldap");
    }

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

    /// <summary>Replaces the file atomically: a failure leaves the old file as it was.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            BufferSize = BufferBytes,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerReadWrite;
        }

        var temporaryPath = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            using (var stream = new FileStream(temporaryPath, options))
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

    private static string DefaultBaseFolder(Terminal terminal, string underHome)
    {
        if (OperatingSystem.IsWindows())
        {
            return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
        }

        var home = terminal.Variable("HOME") ?? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return Path.Combine(home, underHome);
    }
}
