using PtsLdap.Web.Api;

namespace PtsLdap.Web.Console;

/// <summary>The part of a list of users and groups that the query asks for: filtered, sorted, and cut to one page.</summary>
/// <param name="Skip">How many matching entries are on earlier pages.</param>
/// <param name="Warning">Why the filter may have missed some entries, or null.</param>
internal sealed record ListPage(IReadOnlyList<EntryId> Ids, int Skip, int MatchCount, string? Warning)
{
    public const int Size = 50;

    /// <param name="key">What the names of this list's query parameters begin with.</param>
    /// <param name="endOf">Gives the end of each membership, if the list is one of memberships.</param>
    public static ListPage Of(IdSet ids, string key, ConsoleRequest request, Func<EntryId, DateTime?>? endOf)
    {
        var rows = ids.Select(id => new Row(id, request.Call.NamedIdOf(id).Name ?? ""));
        var text = request.QueryText($"{key}-filter");
        string? warning = null;
        if (text.Length > 0)
        {
            var people = request.People.Containing(ids.Any(id => id.IsUser) ? text : "");
            warning = people.Warning;
            rows = rows.Where(row =>
                row.Name.Contains(text, StringComparison.OrdinalIgnoreCase) || people.Users.Contains(row.Id)
            );
        }

        var matches = rows.ToList();
        var skip = SkipOf($"{key}-page", matches.Count, request);
        var page = Sort(matches, OrderOf(key, request), endOf).Skip(skip).Take(Size);
        return new ListPage([.. page.Select(row => row.Id)], skip, matches.Count, warning);
    }

    public static ListOrder OrderOf(string key, ConsoleRequest request) =>
        EnumNames.ParseOptional<ListOrder>(request.QueryText($"{key}-order"), "order") ?? ListOrder.Name;

    /// <summary>A list may have become shorter since the link to a page was made. That link shows the last page.</summary>
    public static int SkipOf(string parameter, int count, ConsoleRequest request)
    {
        var pageNumber = request.QueryNumber<int>(parameter) ?? 1;
        var lastPage = Math.Max(1, (count + Size - 1) / Size);
        return (Math.Clamp(pageNumber, 1, lastPage) - 1) * Size;
    }

    private static IEnumerable<Row> Sort(List<Row> rows, ListOrder order, Func<EntryId, DateTime?>? endOf) =>
        order switch
        {
            ListOrder.Name => rows.OrderBy(row => row.Name, StringComparer.Ordinal),
            ListOrder.NameDescending => rows.OrderByDescending(row => row.Name, StringComparer.Ordinal),
            ListOrder.End => rows.OrderBy(row => endOf?.Invoke(row.Id) ?? DateTime.MaxValue),
            _ => rows,
        };

    private readonly record struct Row(EntryId Id, string Name);
}
