using System.Text.Json;
using System.Text.Json.Serialization;

namespace PtsLdap;

/// <summary>An entry with the lists that were asked of it.</summary>
internal sealed record EntryLists(
    int Id,
    string Name,
    List<Party>? Members = null,
    List<Party>? Groups = null,
    List<Party>? Owned = null
);

/// <summary>What --json prints, where that is not simply an answer of the API.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(List<Party>))]
[JsonSerializable(typeof(List<EntryInfo>))]
[JsonSerializable(typeof(List<EntryLists>))]
[JsonSerializable(typeof(List<TokenInfo>))]
[JsonSerializable(typeof(List<Finding>))]
[JsonSerializable(typeof(List<NodeInfo>))]
[JsonSerializable(typeof(ImportReport))]
internal sealed partial class OutputJson : JsonSerializerContext;
