using PtsLdap.Afs.Configuration;

namespace PtsLdap.Logging;

/// <summary>
/// The file that takes the place of standard error: the one that --log-file names, or under bosserver, which discards
/// standard error, the one that 'bos getlog' shows.
/// </summary>
internal static class LogFile
{
    public const string OptionName = "--log-file";

    /// <summary>This reads the words itself, because the parser's errors belong in the file too.</summary>
    public static string? Find(string[] words)
    {
        var joined = Array.Find(words, word => word.StartsWith($"{OptionName}=", StringComparison.Ordinal));
        var named = joined?[(OptionName.Length + 1)..]
            ?? words.SkipWhile(word => word != OptionName).ElementAtOrDefault(1);
        return named ?? PathUnderBosServer(words);
    }

    /// <summary>The log names the members of private groups, so only its owner may read a new file.</summary>
    /// <exception cref="UserException">It cannot be written.</exception>
    public static void Create(string path)
    {
        try
        {
            PrivateFile.Open(path, FileMode.Append, FileShare.ReadWrite).Dispose();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new UserException($"The log cannot be written to {path}: {fault.Message}");
        }
    }

    private static string? PathUnderBosServer(string[] words)
    {
        var parentName = OperatingSystem.IsLinux() ? PrivateFile.TryRead($"/proc/{LibC.ParentProcessId}/comm") : null;
        if (parentName?.Trim() != "bosserver" || OpenAfsPaths.FindLogFolder() is not { } folder)
        {
            return null;
        }

        // A shadow runs beside ptserver, which writes PtLog.
        var isShadow = words.Any(word => word.StartsWith("--shadow", StringComparison.Ordinal));
        return Path.Combine(folder, isShadow ? "PtShadowLog" : "PtLog");
    }
}
