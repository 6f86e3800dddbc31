using System.Text.Json.Serialization;

namespace PtsLdap.Storage;

/// <summary>A door is the interface through which a change came in. The names are stored as text.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<Door>))]
public enum Door
{
    Http,
    Rx,
    Sync,
    Import,
    Console,
}
