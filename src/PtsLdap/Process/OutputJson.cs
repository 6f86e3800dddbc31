using System.Text.Json;
using System.Text.Json.Serialization;

namespace PtsLdap;

/// <summary>The types that --json prints, other than the answers of the API.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(ComparisonReport))]
[JsonSerializable(typeof(List<Party>))]
[JsonSerializable(typeof(List<EntryInfo>))]
[JsonSerializable(typeof(List<EntryLists>))]
[JsonSerializable(typeof(List<TokenInfo>))]
[JsonSerializable(typeof(List<Finding>))]
[JsonSerializable(typeof(List<NodeInfo>))]
[JsonSerializable(typeof(List<ExpiringMembership>))]
[JsonSerializable(typeof(List<PassedOver>))]
[JsonSerializable(typeof(ImportReport))]
[JsonSerializable(typeof(AuditVerdict))]
internal sealed partial class OutputJson : JsonSerializerContext;
