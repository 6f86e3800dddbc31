namespace PtsLdap.Storage.Journaling;

/// <summary>A caller, with where the call came from.</summary>
public sealed record Origin(Caller Caller, ChangeSource Source, string? Address = null)
{
    public static Origin Sync { get; } = new(Caller.Sync, ChangeSource.Sync);

    internal static Origin Expiry { get; } = new(Caller.Expiry, ChangeSource.Server);
}
