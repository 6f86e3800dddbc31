namespace PtsLdap.Features.Moving;

/// <summary>What a column of a table of members holds.</summary>
public enum ColumnKind
{
    /// <summary>It may change what a row means, as a column "action" or "starts" would.</summary>
    Unknown,
    Group,
    Member,

    /// <summary>Another way to name the person, such as a mail address.</summary>
    Person,
    End,

    /// <summary>It says nothing about the membership.</summary>
    Note,
}

/// <summary>The headings that an imported or pasted table may have. Case, spaces and punctuation do not count.</summary>
public static class TableHeadings
{
    private static readonly Dictionary<string, ColumnKind> Kinds = new[]
    {
        Of(ColumnKind.Group, "group groups groupname"),
        Of(ColumnKind.Member, "member members membername user users username"),
        Of(
            ColumnKind.Person,
            "name login uid samaccountname userprincipalname upn realname fullname displayname "
                + "mail email mailaddress emailaddress"
        ),
        Of(
            ColumnKind.End,
            "until validuntil validto end ends enddate endson expires expireson expiry expirydate "
                + "expiration expirationdate accountexpirationdate"
        ),
        Of(
            ColumnKind.Note,
            "id groupid memberid userid no number kind objectclass through note notes comment comments remark remarks "
                + "description reason ticket addedby firstname givenname lastname surname title department office room "
                + "phone telephone dn distinguishedname objectguid sid"
        ),
    }
        .SelectMany(headings => headings)
        .ToDictionary();

    public static ColumnKind KindOf(string heading) =>
        Kinds.GetValueOrDefault(string.Concat(heading.Where(char.IsLetter)).ToLowerInvariant());

    /// <summary>Says which column is not understood, or gives null. An empty column does no harm.</summary>
    public static string? FindUnknownColumn(CsvTable table)
    {
        var header = table.FirstRow;
        var filledColumns = table
            .RowsBelowFirst.SelectMany(row => row.Fields.Index())
            .Where(field => !string.IsNullOrWhiteSpace(field.Item))
            .Select(field => field.Index)
            .ToHashSet();
        var unknown = header
            .Fields.Index()
            .Where(column => column.Item.Any(char.IsLetter) && KindOf(column.Item) == ColumnKind.Unknown)
            .Where(column => filledColumns.Contains(column.Index))
            .Select(column => column.Item)
            .FirstOrDefault();
        return unknown is null
            ? null
            : $"row {header.Number}: the column '{unknown}' is not known, and may change what a row means. "
                + "The headings are group, member, name, mail, until and note. Give it one of those, or take it out.";
    }

    private static IEnumerable<KeyValuePair<string, ColumnKind>> Of(ColumnKind kind, string headings) =>
        headings.Split(' ').Select(heading => KeyValuePair.Create(heading, kind));
}
