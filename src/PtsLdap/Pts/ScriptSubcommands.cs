namespace PtsLdap.Pts;

/// <summary>The subcommands of pts that run other subcommands from a file or the input, or control that.</summary>
internal static class ScriptSubcommands
{
    private const int MaxSleepSeconds = 1_000_000;

    public static bool Interactive(PtsSession pts, Arguments _)
    {
        pts.RunLines(() => PromptForLine(pts.Terminal));
        return true;
    }

    public static bool Source(PtsSession pts, Arguments arguments)
    {
        var path = arguments.Required("-file");
        Queue<string> lines;
        try
        {
            lines = new Queue<string>(TextFile.DecodeNames(File.ReadAllBytes(path)).Split('\n'));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var isMissing = fault is FileNotFoundException or DirectoryNotFoundException;
            var reason = isMissing ? "No such file or directory" : fault.Message;
            return pts.Fail($"{path}: {reason}");
        }

        pts.RunLines(() => lines.TryDequeue(out var line) ? line : null);
        return true;
    }

    public static bool Sleep(PtsSession pts, Arguments arguments)
    {
        var seconds = Grammar.TryParseNumber(arguments.Required("-delay")) ?? 0;
        pts.Terminal.Flush();
        TimeProvider.System.Sleep(TimeSpan.FromSeconds(Math.Clamp(seconds, min: 0, MaxSleepSeconds)));
        return true;
    }

    public static bool Quit(PtsSession pts, Arguments _)
    {
        pts.Quit();
        return true;
    }

    private static string? PromptForLine(Terminal terminal)
    {
        if (terminal.IsInputInteractive())
        {
            terminal.WriteError("pts> ", endLine: false);
        }

        return terminal.ReadLine();
    }
}
