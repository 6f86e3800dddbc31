namespace PtsLdap.Storage.Engines;

/// <summary>
/// What a connection is for. That decides its time limits, and whether it comes from the driver's pool.
/// </summary>
internal enum ConnectionUse
{
    Usual,

    /// <summary>One thread keeps it open. It is not pooled, so closing it surely ends its transaction.</summary>
    Lasting,

    /// <summary>
    /// Like <see cref="Lasting"/>, where each statement is known to reach the same session of the server.
    /// </summary>
    LastingAndDirect,

    /// <summary>
    /// Its commit may take as long as its commands. The drivers take that limit from the connection string.
    /// </summary>
    Import,
}
