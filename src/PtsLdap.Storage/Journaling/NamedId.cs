namespace PtsLdap.Storage.Journaling;

/// <summary>An id and a name as they were at the time. Either is null where there was none.</summary>
[SchemaName("Party")]
public sealed record NamedId(int? Id, string? Name)
{
    public static NamedId Of(EntryRef entry) => new(entry.Id.Value, entry.Name.ToString());

    public static NamedId Of(Cell cell, EntryId id) => new(id.Value, cell.Find(id)?.Name.ToString());

    public string NameOrId() => Name ?? new EntryId(Id ?? 0).ToString();

    internal EntryRef ToRef() => new(new EntryId(Id.GetValueOrDefault()), EntryName.Parse(Name ?? ""));
}
