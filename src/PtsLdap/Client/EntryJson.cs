using PtsLdap.Storage.Journaling;
using PtsLdap.Web.Api;

namespace PtsLdap.Client;

/// <summary>Reads the API's answers about entries, as <see cref="ApiJson"/> does.</summary>
/// <remarks>
/// Nearly every pts command needs them, and the serializer takes longer to set itself up than the rest of the command
/// takes to run. Each method throws what <see cref="JsonElement"/> throws if the JSON has another shape.
/// </remarks>
internal static class EntryJson
{
    public static Page<NamedId> ReadParties(JsonElement json) => ReadPage(json, ReadParty);

    public static Page<EntryInfo> ReadEntries(JsonElement json) => ReadPage(json, ReadEntry);

    public static EntryInfo ReadEntry(JsonElement json)
    {
        var link = TryGetValue(json, "link", out var linkJson) ? ReadLink(linkJson) : null;
        return new EntryInfo(
            json.GetProperty("id").GetInt32(),
            ReadText(json, "name"),
            ReadParty(json.GetProperty("owner")),
            ReadParty(json.GetProperty("creator")),
            json.GetProperty("membership").GetInt32(),
            ReadText(json, "flags"),
            json.GetProperty("groupQuota").GetInt32(),
            json.GetProperty("administrator").GetBoolean(),
            link
        )
        {
            Description = ReadOptionalText(json, "description"),
        };
    }

    private static Page<T> ReadPage<T>(JsonElement json, Func<JsonElement, T> readItem)
    {
        var items = new List<T>();
        foreach (var item in json.GetProperty("items").EnumerateArray())
        {
            items.Add(readItem(item));
        }

        long? next = TryGetValue(json, "next", out var nextJson) ? nextJson.GetInt64() : null;
        return new Page<T>(items, next);
    }

    private static NamedId ReadParty(JsonElement json)
    {
        int? id = TryGetValue(json, "id", out var idJson) ? idJson.GetInt32() : null;
        return new NamedId(id, ReadOptionalText(json, "name"));
    }

    private static LinkInfo ReadLink(JsonElement json)
    {
        DateTime? departed = TryGetValue(json, "departed", out var departedJson) ? departedJson.GetDateTime() : null;
        var isContested = json.GetProperty("contested").GetBoolean();
        return new LinkInfo(ReadText(json, "dn"), departed, isContested, ReadOptionalText(json, "filter"));
    }

    private static string ReadText(JsonElement json, string name) =>
        ReadOptionalText(json, name) ?? throw new KeyNotFoundException(name);

    private static string? ReadOptionalText(JsonElement json, string name) =>
        TryGetValue(json, name, out var value) ? value.GetString() : null;

    /// <returns>False if the property is missing or null.</returns>
    private static bool TryGetValue(JsonElement json, string name, out JsonElement value) =>
        json.TryGetProperty(name, out value) && value.ValueKind != JsonValueKind.Null;
}
