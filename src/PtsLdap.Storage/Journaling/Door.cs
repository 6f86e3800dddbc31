namespace PtsLdap.Storage.Journaling;

/// <summary>The way by which a change came in.</summary>
/// <remarks>A door is the interface through which a change came in. The names are stored as text.</remarks>
[JsonConverter(typeof(JsonStringEnumConverter<Door>))]
public enum Door
{
    Http,
    Rx,
    Sync,
    Import,
    Console,

    /// <summary>The server did it by itself, and no caller asked for it.</summary>
    Server,
}
