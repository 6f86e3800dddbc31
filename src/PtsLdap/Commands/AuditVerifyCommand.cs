using System.CommandLine;
using PtsLdap.Platform;
using PtsLdap.Storage;
using PtsLdap.Storage.Audit;

namespace PtsLdap.Commands;

/// <summary>
/// <c>ptsldap audit verify</c>, which checks the audit files against each other and against the journal.
/// </summary>
internal static class AuditVerifyCommand
{
    public static Verb Build(Terminal terminal)
    {
        var folder = new Option<string>("--audit")
        {
            Description = "A copy of the audit files, to check in place of the data folder's.",
            HelpName = "DIR",
        };
        var command = new Verb(
            "verify",
            "Check the audit files against each other and against the journal, and name the first gap, repeat or "
                + "altered row. Works on the store itself, whether or not a server runs."
        )
        {
            folder,
            Options.Data,
            Options.Config,
            Options.Json,
        };
        command.SetAction(parsed => Run(parsed, terminal, parsed.GetValue(folder)));
        return command;
    }

    private static int Run(ParseResult parsed, Terminal terminal, string? givenFolder)
    {
        var data = parsed.DataFolderOf(terminal);
        var database = new Database(parsed.ReadSettings(terminal).Store, data.Path);
        database.RequireExisting();
        if (givenFolder is not null && !Directory.Exists(givenFolder))
        {
            throw new UserException($"{givenFolder} is not a folder. Give --audit the folder that holds the files.");
        }

        var verdict = AuditVerifier.Verify(database, givenFolder ?? data.NodeFiles.AuditFolder);
        if (parsed.WantsJson())
        {
            terminal.WriteJson(verdict);
        }
        else
        {
            Print(verdict, terminal);
        }

        return verdict.Problem is null ? 0 : 1;
    }

    private static void Print(AuditVerdict verdict, Terminal terminal)
    {
        var rows = verdict.Lines == 0 ? "" : $", from row {verdict.FirstSeq} to row {verdict.LastSeq}";
        terminal.WriteLine(verdict.Problem ?? $"The audit log is in order: {verdict.Lines} lines{rows}.");
        foreach (var note in verdict.Notes)
        {
            terminal.WriteLine(note);
        }
    }
}
