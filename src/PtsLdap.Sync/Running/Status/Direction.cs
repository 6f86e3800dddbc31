namespace PtsLdap.Sync.Running.Status;

/// <remarks>Which way the sync copies.</remarks>
[JsonConverter(typeof(JsonStringEnumConverter<Direction>))]
public enum Direction
{
    /// <summary>The cell's groups are written to the directory.</summary>
    Publish,

    /// <summary>The directory's people and groups become users and groups of the cell.</summary>
    Follow,
}
