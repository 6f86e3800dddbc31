using Spectre.Console;
using Spectre.Console.Rendering;

namespace PtsLdap.Platform;

/// <summary>
/// The prompts, progress lines and tables that Spectre.Console draws.
/// Text from elsewhere is always passed to it as plain text, never as markup.
/// </summary>
internal static class TerminalWidgets
{
    /// <summary>So wide that no row is wrapped, whatever the width of the real terminal.</summary>
    private const int TableWidth = 4_000;
    private const int SpacesBetweenColumns = 2;
    private const int SecondsBetweenProgressLines = 5;

    public static string AskForSecret(string prompt)
    {
        var console = OnStandardError();
        var question = new TextPrompt<string>(Markup.Escape(prompt)).Secret(mask: null).AllowEmpty();
        return console.Prompt(question);
    }

    /// <summary>Runs the work, and meanwhile shows the progress that it reports.</summary>
    public static T WithProgress<T>(this Terminal terminal, string title, Func<Action<string>, T> work)
    {
        if (!terminal.IsErrorInteractive())
        {
            return work(ReportEveryFewSeconds(terminal));
        }

        return OnStandardError().Status().Start(Markup.Escape(title), RunWithStatusLine);

        T RunWithStatusLine(StatusContext status) =>
            work(text => status.Status(Markup.Escape(Terminal.Printable(text))));
    }

    public static void WriteTable(this Terminal terminal, string[] headings, IEnumerable<string[]> rows)
    {
        var table = new Table().NoBorder();
        foreach (var heading in headings)
        {
            table.AddColumn(new TableColumn(new Text(heading)).PadRight(SpacesBetweenColumns).NoWrap());
        }

        foreach (var row in rows)
        {
            table.AddRow(row.Select(IRenderable (cell) => new Text(Terminal.Printable(cell))));
        }

        foreach (var line in Render(table).TrimEnd().Split('\n'))
        {
            terminal.WriteLine(line.TrimEnd());
        }
    }

    private static string Render(Table table)
    {
        using var text = new StringWriter();
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = AnsiSupport.No,
            Enrichment = new() { UseDefaultEnrichers = false },
        };
        var console = AnsiConsole.Create(settings);
        console.Profile.Width = TableWidth;
        console.Write(table);
        return text.ToString();
    }

    /// <summary>Drops most reports, so that they do not fill a log file.</summary>
    private static Action<string> ReportEveryFewSeconds(Terminal terminal)
    {
        var lastLineAt = TimeProvider.System.GetTimestamp();
        return text =>
        {
            if (TimeProvider.System.GetElapsedTime(lastLineAt) < TimeSpan.FromSeconds(SecondsBetweenProgressLines))
            {
                return;
            }

            lastLineAt = TimeProvider.System.GetTimestamp();
            terminal.WriteError(Terminal.Printable(text));
        };
    }

    private static IAnsiConsole OnStandardError() =>
        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
}
