namespace PtsLdap.Sync.Operations;

/// <remarks>Where and how a group is published.</remarks>
/// <param name="Dn">Null if it is not published.</param>
/// <param name="PosixDn">The DN of its posixGroup, if it has one.</param>
/// <param name="PublishedName">The name that an administrator has given it, if any.</param>
/// <param name="InStep">Whether the directory has the group's latest change.</param>
/// <param name="Notes">Why the group or some of its members are not published, or why the DN has an id in it.</param>
public sealed record GroupPublication(
    string? Dn,
    string? PosixDn,
    string? PublishedName,
    bool InStep,
    IReadOnlyList<string> Notes
);
