using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Moving;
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
        var follow = new Option<bool>("--follow") { Description = "Go on printing changes as they are made." };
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
            csv,
            Options.Json,
            AuditVerifyCommand.Build(),
        };
        return command.CallsServer(call =>
        {
            var query = ApiClient.Query(
                ("entry", call.ValueOf(entry)),
                ("actor", call.ValueOf(actor)),
                ("kind", call.ValueOf(kind)),
                ("since", ToIsoTime(call.ValueOf(since)))
            );
            var format = ChooseFormat(call.ValueOf(csv), call.WantsJson);
            PrintRecords(call.Terminal, FetchPages(call.Api, query, call.ValueOf(follow)), format);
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

    /// <param name="follow">Whether to go on for ever, with the server waiting for new records at the end.</param>
    private static IEnumerable<AuditPage> FetchPages(ApiClient api, string query, bool follow)
    {
        var after = 0L;
        var isAtEnd = false;
        while (follow || !isAtEnd)
        {
            var path = string.Create(CultureInfo.InvariantCulture, $"audit?after={after}&wait={isAtEnd}&{query}");
            var page = api.Get<AuditPage>(path);
            yield return page;
            after = page.Next;
            isAtEnd = !page.More;
        }
    }

    private static void PrintRecords(Terminal terminal, IEnumerable<AuditPage> pages, OutputFormat format)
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
        }
    }

    public static string Describe(JournalRecord record)
    {
        var time = TimeText.Show(record.Time);
        var origin = record.Address is null ? $"{record.Source}" : $"{record.Source} {record.Address}";
        return $"{time}  {record.Event, -16}  {record.Actor.Name} ({origin})  {Narrative.Of(record)}";
    }
}
