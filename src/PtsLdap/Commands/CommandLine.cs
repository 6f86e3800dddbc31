using System.CommandLine;

namespace PtsLdap;

/// <summary>Every command but pts.</summary>
internal static class CommandLine
{
    public static RootCommand Build(Terminal terminal) =>
        new("An AFS protection server that keeps its entries in SQL, and an LDAP directory in step.")
        {
            ServeCommand.Build(terminal),
            new Verb("pts", "Manage users and groups with the subcommands of AFS's pts. See 'ptsldap pts help'."),
            SyncCommands.Build(terminal),
            AuditCommand.Build(terminal),
            OperatorCommands.Restore(terminal),
            TokenCommands.Build(terminal),
            LoginCommands.Login(terminal),
            LoginCommands.Logout(terminal),
            LoginCommands.WhoAmI(terminal),
            ImportCommand.Build(terminal),
            ExportCommand.Build(terminal),
            DoctorCommand.Build(terminal),
            OperatorCommands.Nodes(terminal),
            OperatorCommands.Ready(terminal),
            OperatorCommands.Completion(terminal),
        };

    public static async Task<int> RunAsync(string[] words, Terminal terminal)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        try
        {
            // A name may begin with @, which would otherwise name a file of arguments.
            var parsed = Build(terminal).Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (
                words.Length > 0
                && parsed.Action is System.CommandLine.Invocation.ParseErrorAction
                && parsed.CommandResult.Command.Action is not null
            )
            {
                throw new UserException($"{parsed.Errors[0].Message} See --help.");
            }

            return await parsed.InvokeAsync(
                new InvocationConfiguration
                {
                    Output = output,
                    Error = error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
        }
        catch (Exception fault) when (UserException.IsExpected(fault))
        {
            foreach (var line in fault.Message.Split('\n'))
            {
                terminal.WriteError($"ptsldap: {Terminal.Printable(line)}");
            }

            return 1;
        }
        finally
        {
            if (error.ToString().TrimEnd() is { Length: > 0 } complaint)
            {
                terminal.WriteError(complaint);
            }

            if (output.ToString().TrimEnd() is { Length: > 0 } help)
            {
                terminal.WriteRaw(help);
            }
        }
    }
}
