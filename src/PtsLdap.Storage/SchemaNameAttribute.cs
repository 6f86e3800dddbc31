namespace PtsLdap.Storage;

/// <summary>The name that a type has in the OpenAPI document or in a backup, where that is not its name in C#.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Enum)]
public sealed class SchemaNameAttribute(string name) : Attribute
{
    public string Name => name;
}
