namespace PtsLdap.Rx.Connections;

/// <summary>Why a packet is dropped. These are the values of the tag "reason" on the counter of drops.</summary>
internal static class DropReason
{
    public const string Malformed = "malformed";

    /// <summary>The packet belongs to no connection, and cannot open one.</summary>
    public const string Stray = "stray";

    /// <summary>The packet failed rxkad's check.</summary>
    public const string Tampered = "tampered";

    /// <summary>There is no room for another connection.</summary>
    public const string Limit = "limit";

    /// <summary>Handling the packet threw an exception.</summary>
    public const string Fault = "fault";

    public static IReadOnlyList<string> All { get; } = [Malformed, Stray, Tampered, Limit, Fault];
}
