namespace PtsLdap.Sync.Following.Mirror;

/// <summary>A person or a group that has changed in the mirror.</summary>
/// <param name="Before">Null if the entry is new.</param>
/// <param name="After">Null if the entry is gone.</param>
internal sealed record MirrorChange(MirroredEntry? Before, MirroredEntry? After)
{
    public IEnumerable<MirroredEntry> Entries => new[] { Before, After }.OfType<MirroredEntry>();

    public IEnumerable<LdapValue> LostMembers => (Before?.Members ?? []).Except(After?.Members ?? []);

    public IEnumerable<LdapValue> GainedMembers => (After?.Members ?? []).Except(Before?.Members ?? []);

    /// <summary>The DN and the logins that the entry has given up.</summary>
    public IEnumerable<LdapValue> LostValues => (Before?.OwnValues ?? []).Except(After?.OwnValues ?? []);

    public IEnumerable<LdapValue> GainedValues => (After?.OwnValues ?? []).Except(Before?.OwnValues ?? []);
}
