namespace PtsLdap.Pts;

/// <summary>
/// The pts command, over HTTP. Its output and exit codes are those of OpenAFS's pts, because scripts depend on them.
/// </summary>
internal static class PtsCommand
{
    public static int Run(string[] words, Terminal terminal)
    {
        if (words.Length == 0)
        {
            terminal.WriteLine("pts: Type 'pts help' or 'pts help <topic>' for help");
            return 1;
        }

        using var session = new PtsSession(terminal);
        try
        {
            var succeeded = session.Dispatch(words);
            return succeeded ? 0 : 1;
        }
        catch (UserException fault)
        {
            terminal.WriteError($"pts: {fault.Message}");
            return 1;
        }
    }
}
