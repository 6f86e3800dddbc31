using PtsLdap.Afs.Comparing;
using PtsLdap.Commands;
using PtsLdap.Features.Audit;
using PtsLdap.Features.Tokens;
using PtsLdap.Pts;
using PtsLdap.Storage.Nodes;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Web.Api;

namespace PtsLdap.Platform;

/// <summary>The types that --json prints, other than the answers of the API.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(ComparisonReport))]
[JsonSerializable(typeof(List<NamedId>))]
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
