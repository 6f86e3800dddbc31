namespace PtsLdap;

/// <summary>The subcommands of pts that need no server.</summary>
internal static class HelpSubcommands
{
    public static bool Help(PtsSession pts, Arguments arguments)
    {
        if (!arguments.Has("-topic"))
        {
            pts.Terminal.WriteLine("pts: Commands are:");
            foreach (var command in Suite.All)
            {
                pts.Terminal.WriteLine($"{command.Name, -15} {command.Summary}");
            }
        }

        return arguments
            .All("-topic")
            .Select(topic =>
                Grammar.Find(Suite.All, topic) switch
                {
                    [var command] => Explain(pts.Terminal, command),
                    [] => pts.Fail($"pts: Unknown topic '{topic}'"),
                    _ => pts.Fail($"pts: Ambiguous topic '{topic}'; use 'apropos' to list"),
                }
            )
            .ToList()
            .TrueForAll(explained => explained);
    }

    public static bool Apropos(PtsSession pts, Arguments arguments)
    {
        var lines = Suite
            .All.Select(command => $"{command.Name}: {command.Summary}")
            .Where(line => line.Contains(arguments.Required("-topic"), StringComparison.OrdinalIgnoreCase));
        foreach (var line in lines.DefaultIfEmpty("Sorry, no commands found"))
        {
            pts.Terminal.WriteLine(line);
        }

        return true;
    }

    public static bool Version(PtsSession pts, Arguments _)
    {
        pts.Terminal.WriteLine(Product.Title);
        return true;
    }

    public static bool Explain(Terminal terminal, Subcommand command)
    {
        terminal.WriteLine($"pts {command.Name}: {command.Summary}");
        if (command.Aliases.Length > 0)
        {
            terminal.WriteLine($"aliases: {string.Join(' ', command.Aliases)}");
        }

        terminal.WriteLine(
            $"Usage: pts {command.Name} {string.Concat(command.Switches.Where(option => option.Required).Select(option => $"{Form(option)} "))}[switches]"
        );
        foreach (var option in command.Switches)
        {
            terminal.WriteLine($"  {Form(option), -26} {option.Help}");
        }

        return true;
    }

    private static string Form(Switch option) =>
        option.Arity == Arity.None
            ? option.Name
            : $"{option.Name} <{option.Value}>{(option.Arity == Arity.Many ? "+" : "")}";
}
