namespace PtsLdap.Platform;

/// <summary>How the process was called.</summary>
/// <param name="ProgramName">The name of the executable, or of the link through which it was called.</param>
/// <param name="Words">The arguments.</param>
internal sealed record Invocation(string ProgramName, string[] Words)
{
    private const string CommandLineFile = "/proc/self/cmdline";

    /// <summary>
    /// The runtime hides both the name of a link and bytes that are not UTF-8, so on Linux the kernel is asked.
    /// </summary>
    public static Invocation Read(string[] args)
    {
        if (!OperatingSystem.IsLinux() || !File.Exists(CommandLineFile))
        {
            return new Invocation(Path.GetFileNameWithoutExtension(Environment.ProcessPath) ?? "", args);
        }

        // Every word ends with a zero byte, so the last piece is empty.
        var commandLine = EntryName.Decode(File.ReadAllBytes(CommandLineFile));
        var allWords = commandLine.Split('\0')[..^1];

        // The arguments are counted from the end, because "dotnet ptsldap.dll" puts two words before them.
        var words = allWords.Length > args.Length ? allWords[^args.Length..] : args;
        return new Invocation(Path.GetFileName(allWords[0]), words);
    }

    /// <summary>The arguments for pts, or null if another command was called.</summary>
    public string[]? FindPtsWords()
    {
        if (ProgramName == "pts")
        {
            return Words;
        }

        return Words is ["pts", ..] ? Words[1..] : null;
    }
}
