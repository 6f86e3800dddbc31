namespace PtsLdap.Storage.Guarding;

/// <summary>These serializers are generated, because they run while file servers wait for the start.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(SeenState))]
[JsonSerializable(typeof(AuditPosition))]
internal sealed partial class NodeFilesJson : JsonSerializerContext;
