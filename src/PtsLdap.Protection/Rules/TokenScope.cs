namespace PtsLdap.Protection.Rules;

/// <summary>Narrows a token to less than its user may do. The property names are stored.</summary>
/// <param name="ReadOnly">Whether the token changes nothing.</param>
/// <param name="GroupSerials">
/// The only groups in which the token has its user's rights, each by its <see cref="Entry.Serial"/>, which outlasts a
/// rename and passes to no other group. Of all other entries the token sees what anyone may see. Null for no limit.
/// </param>
public sealed record TokenScope(bool ReadOnly, IReadOnlyList<int>? GroupSerials)
{
    /// <summary>The scope of a file server's token. An administrator lends it this one right, and it can do nothing else.</summary>
    public static TokenScope ForAclImport { get; } = new(ReadOnly: true, GroupSerials: []) { ImportsAcls = true };

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ImportsAcls { get; init; }

    [JsonIgnore]
    public bool IsLimitedToGroups => GroupSerials is not null;

    /// <summary>Says what the token is limited to.</summary>
    [JsonIgnore]
    public Refusal Refusal =>
        Refusal.Denied(
            this switch
            {
                { ImportsAcls: true } => "This token can only import ACLs.",
                { ReadOnly: true } => "This token is read-only.",
                _ => "This token may change only the members and the descriptions of the groups that it names.",
            }
        );

    /// <summary>Whoever can change such a group can make an administrator, and so get a token without limits.</summary>
    public static Refusal? CheckMakesNoAdministrator(Entry group, Cell cell, Policy policy) =>
        GroupControl.OfAdministrators(cell, policy).Names(group.Id)
            ? Refusal.Denied($"A limited token cannot change {group.Name}: its members can make an administrator.")
            : null;

    public bool Covers(Entry entry) => GroupSerials is null || GroupSerials.Contains(entry.Serial);

    /// <summary>This comes before the command's own checks, whose refusals could tell of another group.</summary>
    internal Refusal? CheckTarget(EntryId target, Cell cell, Policy policy)
    {
        if (ReadOnly || cell.Find(target) is not { } group || !Covers(group))
        {
            return Refusal;
        }

        return CheckMakesNoAdministrator(group, cell, policy);
    }

    /// <summary>This looks at what a command does, so it also holds for commands that are added later.</summary>
    internal Refusal? CheckChanges(EntryId target, IEnumerable<Change> changes) =>
        changes.All(change => GroupWithNewMembersOrDescription(change) == target) ? null : Refusal;

    private static EntryId? GroupWithNewMembersOrDescription(Change change) =>
        change switch
        {
            MembershipChange membership => membership.Group.Id,
            MembershipEndChanged end => end.Group.Id,
            EntryUpdated(var before, var after) when after == before with { Description = after.Description } =>
                after.Id,
            _ => null,
        };
}
