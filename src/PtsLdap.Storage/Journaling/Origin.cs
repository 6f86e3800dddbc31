namespace PtsLdap.Storage.Journaling;

/// <summary>A caller, with where the call came from.</summary>
public sealed record Origin(Caller Caller, Door Door, string? Address = null)
{
    public static Origin Sync { get; } = new(Caller.Sync, Door.Sync);

    internal static Origin Expiry { get; } = new(Caller.Expiry, Door.Server);
}
