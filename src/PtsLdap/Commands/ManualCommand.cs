using System.CommandLine;
using PtsLdap.Pts;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap manual</c>, which prints the help of every command as a man page.</summary>
internal static class ManualCommand
{
    public static Verb Build()
    {
        var command = new Verb("manual", "Print the help of every command as a man page: ptsldap manual | man -l -");
        return command.Runs(call => call.Terminal.WriteRaw(string.Join('\n', LinesOfPage(call.RootCommand))));
    }

    private static IEnumerable<string> LinesOfPage(Verb root) =>
        [
            $".TH PTSLDAP 8 \"\" \"{Product.Title}\"",
            ".SH NAME",
            "ptsldap \\- an AFS protection server on SQL, in step with LDAP",
            ".SH SYNOPSIS",
            ".B ptsldap",
            "COMMAND [OPTIONS]",
            ".SH DESCRIPTION",
            Escape(root.Description),
            ".SH COMMANDS",
            .. root.Subcommands.SelectMany(command => LinesOfCommand(command, "ptsldap")),
            ".SH SUBCOMMANDS OF PTS",
            .. Suite.All.SelectMany(LinesOfPtsSubcommand),
            ".SH SEE ALSO",
            Escape("pts(1), ptserver(8), and the manual in /usr/share/doc/ptsldap/docs."),
        ];

    private static IEnumerable<string> LinesOfCommand(Verb command, string parent)
    {
        var path = $"{parent} {command.Name}";
        return
        [
            .. Heading(
                string.Join(' ', command.Arguments.Select(argument => argument.Name).Prepend(path)),
                command.Description
            ),
            .. command.Arguments.SelectMany(argument => Item(argument.Name, argument.Description)),
            .. command.Options.SelectMany(option => Item(UsageOf(option), option.Description)),
            .. command.Subcommands.SelectMany(subcommand => LinesOfCommand(subcommand, path)),
        ];
    }

    private static string UsageOf(Option option) =>
        option.ValueType == typeof(bool) ? option.Name : $"{option.Name} {option.HelpName ?? "VALUE"}";

    private static IEnumerable<string> LinesOfPtsSubcommand(Subcommand subcommand) =>
        [
            .. Heading($"ptsldap pts {subcommand.Name}", subcommand.Summary),
            .. subcommand.Switches.SelectMany(option =>
                Item(option.TakesValues ? $"{option.Name} <{option.ValueName}>" : option.Name, option.Help)
            ),
        ];

    private static string[] Heading(string title, string? text) => [".SS", Escape(title), Escape(text)];

    private static string[] Item(string term, string? text) => [".TP", $"\\fB{Escape(term)}\\fR", Escape(text)];

    /// <summary>
    /// In roff, a line that begins with a dot or an apostrophe is a request, unless an empty mark precedes it.
    /// </summary>
    private static string Escape(string? text)
    {
        var escaped = (text ?? "")
            .ReplaceLineEndings(" ")
            .Replace("\\", "\\e", StringComparison.Ordinal)
            .Replace("-", "\\-", StringComparison.Ordinal);
        return $"\\&{escaped}";
    }
}
