using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// The names under which each group has ever been published, as stored values by the group's id. Applications do not go
/// back in time with the store, so neither do these.
/// </summary>
public static class PublishedNames
{
    public const string Topic = "published-names";

    public static ImmutableList<string> Parse(string json) =>
        JsonSerializer.Deserialize<ImmutableList<string>>(json) ?? [];

    public static string ToJson(ImmutableList<string> names) => JsonSerializer.Serialize(names);

    /// <summary>The name that a group wants in the directory.</summary>
    public static string WantedBy(Entry group) => group.PublishedName ?? group.Name.ToString();

    /// <summary>The names that groups had in some rows of the journal, in order.</summary>
    public static IEnumerable<(EntryId Group, string Name)> In(IEnumerable<JournalRecord> records) =>
        records
            .SelectMany(record => ChangeFormat.Read(record)?.Entries ?? [])
            .Where(entry => entry.Id.IsGroup)
            .Select(group => (group.Id, WantedBy(group)));

    internal static List<(EntryId Group, string Name)> Read(CellContext context)
    {
        var rows = context.KeyValues.Where(row => row.Topic == Topic).AsEnumerable();
        return [.. rows.SelectMany(row => Parse(row.Value), (row, name) => (new EntryId(row.Item), name))];
    }

    /// <summary>Replaces what is stored. Of several groups with one name, the first keeps it.</summary>
    internal static void Write(CellContext context, IEnumerable<(EntryId Group, string Name)> names)
    {
        var byGroup = names.DistinctBy(one => one.Name).GroupBy(one => one.Group, one => one.Name).ToList();
        context.KeyValues.Where(row => row.Topic == Topic).ExecuteDelete();
        context.Rows.Insert(byGroup.Select(ofGroup => new KeyValueRow(Topic, ofGroup.Key.Value, ToJson([.. ofGroup]))));
    }
}
