using Serilog.Events;

namespace PtsLdap.Logging;

/// <summary>The ids of the events that are made without a logger.</summary>
internal static class EventIds
{
    public const int EventsDropped = 5;
    public const int AuditedChange = 150;

    /// <summary>It has the shape that the events of the server's loggers get.</summary>
    public static LogEventProperty Property(int id, string name) =>
        new("EventId", new StructureValue([new("Id", new ScalarValue(id)), new("Name", new ScalarValue(name))]));
}
