using System.CommandLine;
using System.CommandLine.Invocation;
using System.Text.RegularExpressions;
using PtsLdap.Logging;

namespace PtsLdap.Commands;

/// <summary>Parses and runs every command except pts, which has its own grammar.</summary>
internal static partial class CommandLine
{
    public static RootCommand Build() =>
        new("An AFS protection server that keeps its entries in SQL, and an LDAP directory in step.")
        {
            ServeCommand.Build(),
            new Verb("pts", "Manage users and groups with the subcommands of AFS's pts. See 'ptsldap pts help'."),
            WhyCommand.Build(),
            ExpiringCommand.Build(),
            AclCommands.Build(),
            ReviewCommands.Build(),
            ReviewCommands.BuildReport(),
            SyncCommands.Build(),
            AuditCommand.Build(),
            RestoreCommand.Build(),
            RecoveryCommands.Build(),
            TokenCommands.Build(),
            LoginCommands.BuildLogin(),
            LoginCommands.BuildLogout(),
            LoginCommands.BuildWhoAmI(),
            ImportCommand.Build(),
            ExportCommand.Build(),
            BackupCommand.Build(),
            CompareCommand.Build(),
            DoctorCommand.Build(),
            NodesCommand.Build(),
            FileServersCommand.Build(),
            ReadyCommand.Build(),
            CompletionCommand.Build(),
            ManualCommand.Build(),
        };

    public static async Task<int> RunAsync(string[] words, Terminal terminal)
    {
        using var parserOutput = new StringWriter();
        using var parserErrors = new StringWriter();
        try
        {
            var parsed = Parse(words);
            var configuration = new Invocation(terminal)
            {
                Output = parserOutput,
                Error = parserErrors,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(configuration);
        }
        catch (Exception fault) when (words is ["serve", ..] && ExplainedException.IsExplained(fault))
        {
            ServerLog.ReportEarlyFailure(fault, words, terminal);
            return 1;
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault))
        {
            terminal.ReportFailure(fault);
            return 1;
        }
        catch (ArgumentException) when (words.Contains(""))
        {
            terminal.ReportFailure(
                new UserException("A file or a folder is named by an empty argument. Is a variable not set?")
            );
            return 1;
        }
        finally
        {
            var errorText = parserErrors.ToString().TrimEnd();
            if (errorText.Length > 0)
            {
                terminal.WriteError(errorText);
            }

            var helpText = parserOutput.ToString().TrimEnd();
            if (helpText.Length > 0)
            {
                terminal.WriteRaw(helpText);
            }
        }
    }

    private static ParseResult Parse(string[] words)
    {
        // A name may begin with @, which the parser would otherwise take for a file of arguments.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = Build().Parse(words, configuration);

        // A mistake in a command's arguments gets one line. If no command was chosen, the parser prints the help.
        var hasMistake = parsed.Action is ParseErrorAction;
        var choseCommand = words.Length > 0 && parsed.CommandResult.Command.Action is not null;
        if (hasMistake && choseCommand)
        {
            var mistake = DotNetType().Replace(parsed.Errors[0].Message, ".");
            throw new UserException($"{mistake} See --help.");
        }

        return parsed;
    }

    /// <summary>The parser names the type that it could not read a value as, which tells a user nothing.</summary>
    [GeneratedRegex(@" as expected type '[^']*'\.")]
    private static partial Regex DotNetType();

    /// <summary>Carries the terminal through the parser to the command.</summary>
    internal sealed class Invocation(Terminal terminal) : InvocationConfiguration
    {
        public Terminal Terminal => terminal;
    }
}
