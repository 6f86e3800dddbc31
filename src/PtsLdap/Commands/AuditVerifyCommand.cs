using System.CommandLine;
using PtsLdap.Features.Audit;

namespace PtsLdap.Commands;

/// <summary>
/// <c>ptsldap audit verify</c>, which checks the audit files against each other and against the journal.
/// </summary>
internal static class AuditVerifyCommand
{
    public static Verb Build()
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
        return command.Runs(call => Run(call, call.ValueOf(folder)));
    }

    private static void Run(CommandCall call, string? givenFolder)
    {
        var database = call.ExistingDatabase(call.ReadSettings());
        if (givenFolder is not null && !Directory.Exists(givenFolder))
        {
            throw new UserException($"{givenFolder} is not a folder. Give --audit the folder that holds the files.");
        }

        var verdict = AuditVerifier.Verify(database, givenFolder ?? call.Data.NodeFiles.AuditFolder);
        call.Show(verdict, Print);
        call.ExitCode = verdict.Problem is null ? 0 : 1;
    }

    private static void Print(Terminal terminal, AuditVerdict verdict)
    {
        var rows = verdict.Lines == 0 ? "" : $", from row {verdict.FirstSeq} to row {verdict.LastSeq}";
        terminal.WriteLine(
            verdict.Problem ?? $"The audit log is in order: {CountText.Of(verdict.Lines, "line")}{rows}."
        );
        terminal.WriteLines(verdict.Notes);
    }
}
