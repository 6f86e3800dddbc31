using Spectre.Console;
using Spectre.Console.Rendering;

namespace PtsLdap;

/// <summary>Everything that is drawn with Spectre.Console. Text from elsewhere goes in as text, never as markup.</summary>
internal static class Prompts
{
    public static string Secret(string prompt) =>
        OnStandardError().Prompt(new TextPrompt<string>(Markup.Escape(prompt)).Secret(null).AllowEmpty());

    /// <summary>Runs work, and meanwhile shows what it reports, if someone is watching.</summary>
    public static T WithProgress<T>(this Terminal terminal, string title, Func<Action<string>, T> work) =>
        terminal.IsWatched()
            ? OnStandardError()
                .Status()
                .Start(Markup.Escape(title), status =>
                    work(text => status.Status(Markup.Escape(Terminal.Printable(text))))
                )
            : work(Occasionally(terminal));

    /// <summary>For a log file: a line every few seconds.</summary>
    private static Action<string> Occasionally(Terminal terminal)
    {
        var clock = System.Diagnostics.Stopwatch.StartNew();
        return text =>
        {
            if (clock.Elapsed < TimeSpan.FromSeconds(5))
            {
                return;
            }

            clock.Restart();
            terminal.WriteError(Terminal.Printable(text));
        };
    }

    public static void WriteTable(this Terminal terminal, string[] headings, IEnumerable<string[]> rows)
    {
        var table = new Table()
            .NoBorder()
            .AddColumns([.. headings.Select(heading => new TableColumn(new Text(heading)).PadRight(2).NoWrap())]);
        foreach (var row in rows)
        {
            table.AddRow(row.Select(IRenderable (cell) => new Text(Terminal.Printable(cell))));
        }

        using var text = new StringWriter();
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(text),
                Ansi = AnsiSupport.No,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = 4_000;
        console.Write(table);
        foreach (var line in text.ToString().TrimEnd().Split('\n'))
        {
            terminal.WriteLine(line.TrimEnd());
        }
    }

    private static IAnsiConsole OnStandardError() =>
        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
}
