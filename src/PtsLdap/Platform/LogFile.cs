using PtsLdap.Afs.Configuration;

namespace PtsLdap.Platform;

/// <summary>
/// Sends the server's standard error to a file: the one that --log-file names, or under bosserver, which discards it,
/// the one that 'bos getlog' shows.
/// </summary>
internal static class LogFile
{
    public const string OptionName = "--log-file";

    /// <returns>Null, unless the file that was asked for cannot be written.</returns>
    public static string? TakeOverStandardError(string[] words)
    {
        if (words is not ["serve", ..] || (NamedIn(words) ?? PathUnderBosServer(words)) is not { } path)
        {
            return null;
        }

        var reason = OperatingSystem.IsLinux() ? LibC.AppendStandardErrorTo(path) : "that works only on Linux";
        return reason is null ? null : $"The log cannot be written to {path}: {reason}.";
    }

    /// <summary>The parser runs too late for this, because its own errors belong in the log.</summary>
    private static string? NamedIn(string[] words)
    {
        var joined = Array.Find(words, word => word.StartsWith($"{OptionName}=", StringComparison.Ordinal));
        return joined?[(OptionName.Length + 1)..] ?? words.SkipWhile(word => word != OptionName).ElementAtOrDefault(1);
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
