using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Moving;
using PtsLdap.Hooks;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap audit</c>, which searches the journal.</summary>
internal static class AuditCommand
{
    private enum OutputFormat
    {
        Text,
        Json,
        Csv,
    }

    public static Verb Build()
    {
        var entry = new Option<string>("--entry")
        {
            Description = "Only what concerns this user or group: a name, past or present, or an id.",
            HelpName = "NAME",
        };
        var actor = new Option<string>("--actor") { Description = "Only what this user did.", HelpName = "NAME" };
        var since = new Option<string>("--since")
        {
            Description = "Only from this time on: 2030-01-31, 2030-01-31T14:00Z, or how long ago, such as 2h.",
            HelpName = "TIME",
        };
        var follow = new Option<bool>("--follow")
        {
            Description = "Go on as changes are made, also after a restart of the server.",
        };
        var cursorFile = new Option<string>("--cursor")
        {
            Description =
                "Keep the place in this file, and go on from there. --since applies only while the file is missing.",
            HelpName = "FILE",
        };
        var exec = new Option<string>("--exec")
        {
            Description =
                "Run this for each event, in order, with the event as JSON on standard input, until it exits with 0.",
            HelpName = "PROGRAM",
        };
        var kind = new Option<string>("--kind")
        {
            Description = "Only these events, such as OwnerChanged,Orphaned.",
            HelpName = "EVENTS",
        };
        var csv = new Option<bool>("--csv") { Description = "Print a table for a spreadsheet." };
        var command = new Verb(
            "audit",
            "Search the journal of changes, oldest first. For administrators. JSON is one object a line."
        )
        {
            entry,
            actor,
            kind,
            since,
            follow,
            cursorFile,
            exec,
            csv,
            Options.Json,
            AuditVerifyCommand.Build(),
        };
        return command.CallsServer(call =>
        {
            if (call.ValueOf(exec) is not null && call.ValueOf(cursorFile) is null)
            {
                throw new UserException(
                    "--exec needs --cursor FILE. Otherwise each start would run it for every past event."
                );
            }

            var filter = ApiClient.Query(
                ("entry", call.ValueOf(entry)),
                ("actor", call.ValueOf(actor)),
                ("kind", call.ValueOf(kind))
            );
            using var cursor = new Cursor(call.ValueOf(cursorFile));
            using var reader = new AuditReader(
                call.Connector,
                call.Terminal,
                cursor,
                filter,
                ToIsoTime(call.ValueOf(since))
            );
            var pages = reader.Pages(call.ValueOf(follow));
            if (call.ValueOf(exec) is { } program)
            {
                RunHook(new Hook(program, call.Terminal), pages, cursor);
            }
            else
            {
                PrintRecords(call.Terminal, pages, cursor, ChooseFormat(call.ValueOf(csv), call.WantsJson));
            }
        });
    }

    private static string? ToIsoTime(string? text) =>
        text is null
            ? null
            : TimeText.ParsePast(text, TimeProvider.System.GetUtcNow()).ToString("O", CultureInfo.InvariantCulture);

    private static OutputFormat ChooseFormat(bool wantsCsv, bool wantsJson)
    {
        if (wantsCsv)
        {
            return OutputFormat.Csv;
        }

        return wantsJson ? OutputFormat.Json : OutputFormat.Text;
    }

    private static void RunHook(Hook hook, IEnumerable<AuditPage> pages, Cursor cursor)
    {
        foreach (var page in pages)
        {
            // If the first event fails, --since must not skip it at the next start.
            if (cursor.Mark is null && page.Items is [var first, ..])
            {
                cursor.MoveTo(new JournalMark(first.Seq - 1, Time: null));
            }

            foreach (var record in page.Items)
            {
                hook.RunUntilItWorks(record);
                cursor.MoveTo(JournalMark.Of(record));
            }

            cursor.MoveTo(new JournalMark(page.Next, page.NextTime));
        }
    }

    private static void PrintRecords(
        Terminal terminal,
        IEnumerable<AuditPage> pages,
        Cursor cursor,
        OutputFormat format
    )
    {
        Csv? csv = null;
        foreach (var page in pages)
        {
            if (format == OutputFormat.Csv)
            {
                // The table is begun after the first answer, so that a refused search prints no headings.
                csv ??= Csv.OfJournal(terminal.Output);
                foreach (var record in page.Items)
                {
                    csv.Write(record);
                }

                csv.Flush();
            }
            else
            {
                foreach (var record in page.Items)
                {
                    terminal.WriteLine(format == OutputFormat.Json ? record.ToJson() : Describe(record));
                }
            }

            terminal.Flush();
            if (terminal.HasReaderGone())
            {
                return;
            }

            cursor.MoveTo(new JournalMark(page.Next, page.NextTime));
        }
    }

    public static string Describe(JournalRecord record)
    {
        var time = TimeText.Show(record.Time);
        var origin = record.Address is null ? $"{record.Source}" : $"{record.Source} {record.Address}";
        return $"{time}  {record.Event, -16}  {record.Actor.Name} ({origin})  {Narrative.Of(record)}";
    }
}
