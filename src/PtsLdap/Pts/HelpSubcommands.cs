namespace PtsLdap.Pts;

/// <summary>The subcommands of pts that explain it. They need no server.</summary>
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

        var succeeded = true;
        foreach (var topic in arguments.All("-topic"))
        {
            succeeded &= ExplainTopic(pts, topic);
        }

        return succeeded;
    }

    public static bool Apropos(PtsSession pts, Arguments arguments)
    {
        var topic = arguments.Required("-topic");
        var allLines = Suite.All.Select(command => $"{command.Name}: {command.Summary}");
        var matches = allLines.Where(line => line.Contains(topic, StringComparison.OrdinalIgnoreCase));
        foreach (var line in matches.DefaultIfEmpty("Sorry, no commands found"))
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

    public static void Explain(Terminal terminal, Subcommand command)
    {
        terminal.WriteLine($"pts {command.Name}: {command.Summary}");
        if (command.Aliases.Length > 0)
        {
            terminal.WriteLine($"aliases: {string.Join(' ', command.Aliases)}");
        }

        var required = command.Switches.Where(option => option.Required);
        var requiredUsage = string.Concat(required.Select(option => $"{UsageOf(option)} "));
        terminal.WriteLine($"Usage: pts {command.Name} {requiredUsage}[switches]");
        foreach (var option in command.Switches)
        {
            terminal.WriteLine($"  {UsageOf(option), -26} {option.Help}");
        }
    }

    private static bool ExplainTopic(PtsSession pts, string topic)
    {
        var matches = Suite.Find(topic);
        if (matches.Count == 0)
        {
            return pts.Fail($"pts: Unknown topic '{topic}'");
        }

        if (matches.Count > 1)
        {
            return pts.Fail($"pts: Ambiguous topic '{topic}'; use 'apropos' to list");
        }

        Explain(pts.Terminal, matches[0]);
        return true;
    }

    private static string UsageOf(Switch option) =>
        option.Arity switch
        {
            Arity.None => option.Name,
            Arity.Many => $"{option.Name} <{option.ValueName}>+",
            _ => $"{option.Name} <{option.ValueName}>",
        };
}
