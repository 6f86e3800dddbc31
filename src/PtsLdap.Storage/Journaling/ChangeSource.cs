namespace PtsLdap.Storage.Journaling;

/// <summary>The way by which a change came in.</summary>
/// <remarks>The names are stored as text.</remarks>
[SchemaName("Door")]
[JsonConverter(typeof(JsonStringEnumConverter<ChangeSource>))]
public enum ChangeSource
{
    Http,
    Rx,
    Sync,
    Import,
    Console,

    /// <summary>The server did it by itself, and no caller asked for it.</summary>
    Server,
}
