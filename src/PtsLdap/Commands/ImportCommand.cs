using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Recovery;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap import</c>. <see cref="FileImport"/> does the work.</summary>
internal static class ImportCommand
{
    public static Verb Build()
    {
        var file = new Argument<string>("FILE")
        {
            Description =
                "OpenAFS's prdb.DB0, a dump by pt_util, a backup by ptsldap, or a CSV table of group and member.",
        };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Report the counts and findings, and change nothing.",
        };
        var replace = new Option<bool>("--replace") { Description = "Overwrite a store that is not empty." };
        var command = new Verb(
            "import",
            "Load a whole cell, or add memberships from a table; all or nothing. "
                + "Works on the store itself, whether or not a server runs."
        )
        {
            file,
            dryRun,
            replace,
            Options.Data,
            Options.Config,
            Options.Json,
        };
        var restore = new RestoreArguments();
        foreach (var option in restore.All)
        {
            command.Add(option);
        }

        return command.Runs(call =>
            Run(call, call.Required(file), call.ValueOf(dryRun), call.ValueOf(replace), restore.Read(call))
        );
    }

    private static void Run(CommandCall call, string file, bool dryRun, bool replace, RestoreOptions options)
    {
        var settings = call.ReadSettings();
        var data = call.Data;
        ImportReport report;
        try
        {
            report = call.Terminal.WithProgress("Reading", reportProgress =>
                new FileImport(file, settings, data, dryRun, replace, options, reportProgress).Run()
            );
        }
        finally
        {
            data.GiveFilesToOwner();
        }

        if (report.Imported)
        {
            WaitForRunningServer(data);
        }

        call.Show(report, Print);
    }

    /// <summary>
    /// A server on this data folder notices an import within a second. Asking whether it is ready makes it look at
    /// once, so that the very next command sees the import.
    /// </summary>
    private static void WaitForRunningServer(DataFolder data)
    {
        if (!data.IsInUse || !Uri.TryCreate(data.ReadUrl(), UriKind.Absolute, out var url))
        {
            return;
        }

        try
        {
            using var api = new ApiClient(url);
            api.GetReadiness();
        }
        catch (UserException)
        {
            // The server is starting or stopping, or its certificate is not trusted here.
        }
    }

    private static void Print(Terminal terminal, ImportReport report)
    {
        terminal.WriteLines(report.Oddities);

        var verb = report.Imported ? "Imported" : "Would import";
        terminal.WriteLine($"{verb} {report.Contents}, from {report.Format}.");
        terminal.WriteError($"ptsldap: The store is {Terminal.Printable(report.Store)}.");
    }
}
