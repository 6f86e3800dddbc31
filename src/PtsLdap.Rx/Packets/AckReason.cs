namespace PtsLdap.Rx.Packets;

/// <summary>Why an acknowledgement is sent. The numbers are those on the wire.</summary>
internal enum AckReason : byte
{
    /// <summary>No acknowledgement is due. The server never sends this value.</summary>
    None = 0,
    Requested = 1,
    Duplicate = 2,
    OutOfSequence = 3,
    ExceedsWindow = 4,
    Ping = 6,
    PingResponse = 7,
    Delayed = 8,
    Other = 9,
}
