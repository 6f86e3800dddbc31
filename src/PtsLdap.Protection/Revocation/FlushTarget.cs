namespace PtsLdap.Protection.Revocation;

/// <summary>A user by id, or a machine by its IPv4 address with the first byte highest.</summary>
public readonly record struct FlushTarget(bool IsHost, int Value)
{
    public static FlushTarget Of(EntryId user) => new(IsHost: false, user.Value);

    public static FlushTarget OfHost(uint address) => new(IsHost: true, (int)address);
}
