using PtsLdap.Features.Reviews;

namespace PtsLdap.Features.Reporting;

/// <summary>What an auditor asks about a cell, as of one moment.</summary>
/// <param name="Groups">Every group, the oldest first.</param>
/// <param name="AdministratorMakers">The users who are administrators, or who can make one.</param>
/// <param name="OpenAdministratorGroup">If it is not null, anyone can become an administrator through this group.</param>
public sealed record AccessReport(
    DateTime Time,
    IReadOnlyList<ReportedUser> AdministratorMakers,
    NamedId? OpenAdministratorGroup,
    IReadOnlyList<ReportedUser> UsersWithoutDirectoryEntry,
    IReadOnlyList<OwnedGroup> GroupsWithoutActiveOwner,
    int GroupCount,
    IEnumerable<ReportedGroup> Groups
);

/// <param name="State">active, departed or contested.</param>
public sealed record ReportedUser(NamedId User, string State);

/// <param name="Owner">It has no name if the group is an orphan.</param>
public sealed record OwnedGroup(NamedId Group, NamedId Owner);

/// <param name="Members">The users whose CPS has the group, or would if they were active.</param>
/// <param name="Ends">The direct memberships that end by themselves.</param>
/// <param name="ReviewDue">Null if nobody has asked for reviews of the group.</param>
public sealed record ReportedGroup(
    NamedId Group,
    NamedId Owner,
    IReadOnlyList<ReportedMember> Members,
    IReadOnlyList<ReportedEnd> Ends,
    ConfirmedReview? LastReview,
    DateTime? ReviewDue,
    bool ReviewIsOverdue
)
{
    /// <summary>For system:anyuser and system:authuser, who is in the group without being listed. Otherwise it is null.</summary>
    public string? ImpliedMembers
    {
        get
        {
            if (Group.Id == EntryId.AnyUser.Value)
            {
                return "anyone";
            }

            return Group.Id == EntryId.AuthUser.Value ? "every local user" : null;
        }
    }
}

/// <param name="Through">The nearest inner group that lists the user. It is null for a direct member.</param>
public sealed record ReportedMember(NamedId User, string State, NamedId? Through);

public sealed record ReportedEnd(NamedId Member, DateTime Until);
