namespace PtsLdap.Protection.Entries;

/// <summary>A user, machine, foreign user or group, without its memberships.</summary>
/// <param name="Serial">
/// Its place in the order of creation. An administrator may give an id out again, but a serial never repeats.
/// </param>
/// <param name="Owner"><see cref="EntryId.None"/> for an orphan. The administrators own every user.</param>
public sealed record Entry(EntryId Id, EntryName Name, int Serial, EntryId Owner, EntryId Creator)
{
    public const int DefaultGroupQuota = 20;

    /// <summary>Null until someone sets them: the cell's default then applies, and follows the settings.</summary>
    public PrivacyFlags? Flags { get; init; }

    /// <summary>
    /// How many more groups a user may create, or how many more users a realm's group admits. Null until first needed.
    /// </summary>
    public int? GroupQuota { get; init; }

    /// <summary>
    /// For a realm's group, the number of its latest foreign user. Other entries only store this field of the protocol,
    /// and do not use it.
    /// </summary>
    public int ForeignCount { get; init; }

    /// <summary>For a foreign user, the group whose quota paid for the entry.</summary>
    public EntryId RealmGroup { get; init; }

    /// <summary>What a group is for, in the form that <see cref="Descriptions"/> gives. A user has none.</summary>
    public string? Description { get; init; }

    /// <summary>The name of a group in the directory, if an administrator has given it one. It outlasts renames and hand-overs.</summary>
    public string? PublishedName { get; init; }

    /// <summary>A hash of the one account at the site's single sign-on that signs in as this user.</summary>
    public string? SignOnAccount { get; init; }

    /// <summary>Set if the entry follows the directory.</summary>
    public DirectoryLink? Link { get; init; }

    /// <summary>
    /// For an entry that does not follow the directory, the directory entry that has its name. It is remembered so that
    /// a later holder of the login is not taken for the same person. An entry never has both a link and a match.
    /// </summary>
    public DirectoryLink? Match { get; init; }

    /// <summary>The directory entry that this entry is known to stand for, whether it follows it or not.</summary>
    public DirectoryLink? LinkOrMatch => Link ?? Match;

    /// <summary>The UUID of the entry's own directory entry. An instance has only that of its person.</summary>
    public string? OwnUuid => LinkOrMatch is { IsInstance: false, IsToNobody: false } link ? link.Uuid : null;

    public bool IsFollowedGroup => Id.IsGroup && Link is not null;

    public bool IsSystemGroup => Id.IsGroup && Name.Bytes.StartsWith("system:"u8);

    public EntryRef Ref => new(Id, Name);

    /// <summary>The entry with the default quota, if it has no quota yet.</summary>
    internal Entry WithQuotaStarted() =>
        GroupQuota is null ? this with { GroupQuota = DefaultGroupQuota, ForeignCount = DefaultGroupQuota } : this;
}

/// <summary>An entry's id, with the name that it had at some moment.</summary>
public readonly record struct EntryRef(EntryId Id, EntryName Name);

/// <summary>One direct membership.</summary>
public readonly record struct Membership(EntryId Group, EntryId Member);

/// <summary>The counters from which ids are allocated: users upward, groups downward.</summary>
public readonly record struct MaxIds(int User, int Group)
{
    internal MaxIds Including(MaxIds other) => new(Math.Max(User, other.User), Math.Min(Group, other.Group));

    internal MaxIds Including(Entry entry)
    {
        // Foreign users are numbered within their realm, and leave the counters alone.
        if (entry.RealmGroup != EntryId.None)
        {
            return this;
        }

        return Including(new MaxIds(User: entry.Id.Value, Group: entry.Id.Value));
    }
}
