using System.CommandLine;
using System.Globalization;

namespace PtsLdap;

internal static class AuditCommand
{
    public static Verb Build(Terminal terminal)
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
        var table = new Option<bool>("--csv") { Description = "Print a table for a spreadsheet." };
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
            table,
            Options.Json,
        };
        return command.Calling(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var from = parsed.GetValue(since) is { } text
                ? Periods.ParsePoint(text).ToString("O", CultureInfo.InvariantCulture)
                : null;
            var query = ApiClient.Query(
                ("entry", parsed.GetValue(entry)),
                ("actor", parsed.GetValue(actor)),
                ("kind", parsed.GetValue(kind)),
                ("since", from)
            );
            Csv? csv = null;
            for (var page = new AuditPage([], 0, More: true); page.More || parsed.GetValue(follow); terminal.Flush())
            {
                page = api.Get(
                    string.Create(CultureInfo.InvariantCulture, $"audit?after={page.Next}&wait={!page.More}&{query}"),
                    ApiJson.Default.AuditPage
                );
                csv ??= parsed.GetValue(table) ? Csv.OfJournal(terminal.Output) : null;
                foreach (var record in page.Items)
                {
                    if (csv is null)
                    {
                        terminal.WriteLine(parsed.GetValue(Options.Json) ? record.ToJson() : Line(record));
                    }

                    csv?.Write(record);
                }

                csv?.Flush();
            }

            return 0;
        });
    }

    private static string Line(JournalRecord record) =>
        $"{Periods.Show(record.Time)}  {record.Event, -16}  {record.Actor.Name} ({record.Door}{(record.Address is null ? "" : $" {record.Address}")})  {Narrative.Of(record)}";
}
