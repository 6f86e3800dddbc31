using PtsLdap.Sync.Operations;

namespace PtsLdap.Web.Api;

// These are the JSON bodies of the API. Their XML comments are copied into the OpenAPI document, which is a released
// interface. Notes that are meant only for readers of the code are therefore ordinary comments.

/// <summary>Part of a list.</summary>
/// <param name="Next">The value of <c>after</c> that gives the next part; null at the end.</param>
public sealed record Page<T>(IReadOnlyList<T> Items, long? Next);

// One user or group.
/// <param name="Membership">The number of a group's members, or of a user's groups.</param>
/// <param name="Administrator">
/// Whether the entry is an administrator, whom no quota binds, as far as the caller may know.
/// </param>
/// <param name="Link">
/// The directory entry that it follows. A user's is shown only to that user, to auditors and to administrators.
/// </param>
public sealed record EntryInfo(
    int Id,
    string Name,
    NamedId Owner,
    NamedId Creator,
    int Membership,
    string Flags,
    int GroupQuota,
    bool Administrator,
    LinkInfo? Link
)
{
    /// <summary>What a group is for. It is left out if there is none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Description { get; init; }
}

// The directory entry that a user or group follows. For a group that follows a filter, the DN is the base of the people.
public sealed record LinkInfo(string Dn, DateTime? Departed, bool Contested, string? Filter = null);

// What the directory says of the person behind a user.
public sealed record PersonInfo(int Id, string? RealName, string? Mail);

// Who the caller is, and which ways to sign in the server offers.
public sealed record Identity(
    int? Id,
    string Name,
    bool Administrator,
    string? Cell,
    bool OffersKerberos,
    bool OffersPasswords
)
{
    /// <summary>
    /// Whether the caller, though no administrator, may read the audit trail and the state of the server.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Auditor { get; init; }
}

// A request to create a user.
public sealed record NewUser(string Name, int? Id = null);

// A request to create a group.
/// <param name="Owner">The owner's id; the caller if it is left out.</param>
public sealed record NewGroup(string Name, int? Owner = null, int? Id = null);

// A request to make an entry a member until some time.
/// <param name="Until">
/// A date or a time in ISO 8601, which is UTC unless it has a zone; a length such as 90d; or "never".
/// </param>
public sealed record NewEnd(string Until);

// One page of a group's direct members.
/// <param name="Next">The value of <c>after</c> that gives the next part; null at the end.</param>
/// <param name="Etag">The ETag of all the members. If it differs between two pages, the group has changed.</param>
public sealed record MemberPage(IReadOnlyList<NamedId> Items, long? Next, string Etag);

// A request to set all members of a group.
/// <summary>The members are those in either list. At least one list must be given.</summary>
/// <param name="SkipUnknown">Whether a name that nobody has is passed over. Otherwise it stops the whole call.</param>
public sealed record NewMembers(
    BoundedList<string>? Names = null,
    BoundedList<int>? Ids = null,
    bool SkipUnknown = false
);

// What setting all members of a group has done, or would do.
/// <param name="Unknown">The names that were passed over.</param>
/// <param name="Etag">The ETag of the members as they are now. A dry run leaves it as it was.</param>
public sealed record MemberChanges(
    IReadOnlyList<NamedId> Added,
    IReadOnlyList<NamedId> Removed,
    IReadOnlyList<string> Unknown,
    string? Etag
);

// A direct membership that ends by itself.
public sealed record ExpiringMembership(NamedId Group, NamedId Member, DateTime Until);

// A request to rename an entry.
public sealed record NewName(string Name);

// A request to describe a group.
/// <param name="Description">One line of text. An empty one removes the description.</param>
public sealed record NewDescription(string Description);

// A request to change a group's owner.
public sealed record NewOwner(int Owner);

// A request to set an entry's privacy flags or group quota.
public sealed record NewFields(string? Flags = null, int? GroupQuota = null);

// A request to set the counters from which ids are allocated.
public sealed record NewMaxIds(int? User = null, int? Group = null);

// A request to issue a token, or the code of a sign-in link.
public sealed record NewToken(int User, long? LifetimeSeconds = null, bool Link = false)
{
    /// <summary>Whether the token may change nothing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ReadOnly { get; init; }

    /// <summary>The ids of the only groups in which the token has its user's rights.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<int>? Groups { get; init; }

    /// <summary>Whether the token can import ACLs, and do nothing else. Its user need not be an administrator.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ImportsAcls { get; init; }
}

// A request to sign in.
/// <summary>Both are left out to sign in with Kerberos.</summary>
public sealed record NewSession(string? User = null, string? Password = null);

// A request to restore a deleted group.
/// <param name="Group">The last name, or the id, of a deleted group.</param>
/// <param name="Name">Another name for it.</param>
/// <param name="Row">The row of the journal that has the deletion. If it is left out, the last deletion is meant.</param>
public sealed record Restoration(string Group, string? Name = null, long? Row = null);

// A request to carry out the removals that the sync holds back.
/// <param name="Plan">The id of the plan that was looked at. If it is left out, whatever is held is approved.</param>
public sealed record Approval(string? Plan = null);

// An administrator's decision about entries whose names a directory entry wants.
public sealed record Resolution(Verdict Verdict, IReadOnlyList<int> Entries);

// One page of journal rows.
/// <param name="Next">The value of <c>after</c> that gives the rows that follow, now or later.</param>
/// <param name="More">Whether there may be more rows now.</param>
public sealed record AuditPage(IReadOnlyList<JournalRecord> Items, long Next, bool More)
{
    /// <summary>The value of <c>afterTime</c> that goes with <see cref="Next"/>.</summary>
    public DateTime? NextTime { get; init; }

    /// <summary>Set if the search gave <c>afterTime</c>, and the journal does not simply go on from that row.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JournalGap? Gap { get; init; }
}

/// <summary>The parts of a problem that a client needs.</summary>
public sealed record Problem(int? Code, string? Detail, string? Dn);
