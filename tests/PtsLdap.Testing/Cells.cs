using System.Globalization;
using System.Text.RegularExpressions;
using PtsLdap.Features;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Testing;

public static class Cells
{
    public static Origin Root { get; } = new(Caller.Superuser, ChangeSource.Http, "127.0.0.1");

    /// <summary>Everything that a cell holds, as lines that can be compared.</summary>
    public static List<string> Dump(this Cell cell) =>
        [
            $"{cell.MaxIds} serial {cell.LastSerial} retired {string.Join(' ', cell.Retired.Select(id => $"{id}{cell.FormerHolders.GetValueOrDefault(id)}"))} orphans {string.Join(' ', cell.OwnedBy(EntryId.None))}",
            .. cell.Entries.Select(entry =>
                $"{entry} named {cell.Find(entry.Name)?.Id} holds {string.Join(' ', cell.MembersOf(entry.Id))} in {string.Join(' ', cell.GroupsOf(entry.Id))} owns {string.Join(' ', cell.OwnedBy(entry.Id))}"
            ),
            .. cell.Ends.All.Select(end => $"{end.Member} in {end.Group} until {end.Until:O}"),
        ];

    public static Entry Get(this Cell cell, string name) =>
        cell.Find(EntryName.Parse(name)) ?? throw new Xunit.Sdk.XunitException($"No entry is named {name}.");

    /// <summary>
    /// The command that a short line stands for, such as <c>add ana:team bo</c>. An underscore in a name is a space.
    /// </summary>
    public static Command CommandOf(this Cell cell, string line)
    {
        var words = line.Split(' ').Select(word => word.Replace('_', ' ')).ToArray();
        return words switch
        {
            ["user", var name] => new CreateUser(EntryName.Parse(name)),
            ["group", var name] => new CreateGroup(
                EntryName.Parse(name),
                name.Contains(':') ? Id(name.Split(':')[0]) : default
            ),
            ["group", var name, var owner] => new CreateGroup(EntryName.Parse(name), Id(owner)),
            ["add", var group, var member] => new AddMember(Id(group), Id(member)),
            ["until", var group, var member, var day] => new SetMembershipEnd(Id(group), Id(member), Day(day)),
            ["remove", var group, var member] => new RemoveMember(Id(group), Id(member)),
            ["delete", var name] => new DeleteEntry(Id(name)),
            ["rename", var name, var to] => new ChangeEntry(Id(name), EntryName.Parse(to)),
            ["chown", var name, var owner] => new ChangeEntry(Id(name), Owner: Id(owner)),
            ["flags", var name, var flags] => new SetFields(Id(name), PrivacyFlags.TryParse(flags)),
            ["describe", var name, .. var text] => new SetDescription(Id(name), string.Join(' ', text)),
            _ => throw new ArgumentException(line),
        };

        EntryId Id(string name) => cell.Get(name).Id;
    }

    /// <summary>A day of January 2030, such as "9", or "never".</summary>
    public static DateTime? Day(string day) =>
        day == "never"
            ? null
            : DateTime.SpecifyKind(DateTime.Parse($"2030-01-{day}", CultureInfo.InvariantCulture), DateTimeKind.Utc);

    /// <summary>The cell after the superuser's commands, which stand apart by "; " and must all be accepted.</summary>
    public static Cell After(this Cell cell, string script, Policy? policy = null) =>
        script
            .Split("; ")
            .Aggregate(cell, (sum, line) =>
                sum.CommandOf(line).Decide(sum, policy ?? new Policy(), Caller.Superuser).Value.After
            );

    /// <summary>Carries out commands, which stand apart by "; " and must all be accepted.</summary>
    public static async Task DoAsync(this CellStore store, string script, Origin? origin = null)
    {
        foreach (var line in script.Split("; "))
        {
            Assert.Null((await store.ExecuteAsync(store.Current.Cell.CommandOf(line), origin ?? Root)).Refusal);
        }
    }

    /// <summary>Makes users u0, u1 and so on, in the given group.</summary>
    public static async Task FillAsync(this CellStore store, string group, int users)
    {
        var id = store.Current.Cell.Get(group).Id;
        foreach (var some in Enumerable.Range(0, users).Chunk(4_000))
        {
            var made = await store.ExecuteAsync(
                new Together([.. some.Select(n => new CreateUser(EntryName.Parse($"u{n}")))]),
                Root
            );
            await store.ExecuteAsync(
                new Together([
                    .. made.Value.Changes.OfType<EntryCreated>().Select(user => new AddMember(id, user.Entry.Id)),
                ]),
                Root
            );
        }

        Assert.True(store.Current.Cell.MembersOf(id).Count >= users);
    }

    public static CellStore OpenSqlite(
        TempFolder folder,
        Policy? policy = null,
        TimeProvider? time = null,
        LogBook? log = null
    ) =>
        StoreOpener.Open(
            new Database(new StoreSettings(), folder.Path, TimeProvider.System),
            policy ?? new Policy(),
            "test",
            time ?? TimeProvider.System,
            log ?? new LogBook()
        );

    /// <summary>A line of the audit log as the journal has it.</summary>
    public static string WithoutHash(string line) => Regex.Replace(line, ",\"hash\":\"[0-9a-f]{64}\"}$", "}");

    public static IReadOnlyList<JournalRecord> AllRows(this CellStore store) =>
        store.Journal.Search(new JournalQuery(0, int.MaxValue));
}
