using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Following.Reporting;
using PtsLdap.Sync.Ldap.Watching;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following;

/// <summary>The doctor's check that the followed people and groups can be read.</summary>
internal static class FollowingCheck
{
    public const string Name = "followed entries";

    /// <summary>Says how many entries are followed.</summary>
    /// <exception cref="DirectoryFaultException">Following would not work. The message says what to do.</exception>
    public static Finding Run(LdapSession session, DirectorySettings settings, FollowSettings follow, Cell cell)
    {
        var reader = new MirrorReader(session, settings, follow, TimeProvider.System);
        var mirror = reader.ReadAll(
            new AppliedPosition(Position: null),
            GroupFilter.In(cell),
            new RunRecord(full: true)
        );
        if (mirror.WithoutUuid.FirstOrDefault(entry => entry.IsFollowed) is { } withoutUuid)
        {
            throw new DirectoryFaultException(
                $"The {session.Dialect.UuidAttribute} of {withoutUuid.Dn} cannot be read. "
                    + "Let the account read it, and check Directory.Kind."
            );
        }

        if (UnreadableReport.Of(mirror, cell, session.Dialect) is { Count: > 0 } unreadable)
        {
            throw new DirectoryFaultException(
                string.Join(' ', unreadable.Select(problem => $"{problem.Dn}: {problem.Message}"))
            );
        }

        // This lists the whole tree, as the polls do, which a size limit may forbid.
        _ = new ChangeFinder(session, reader.Searches.Trees, mirror.Position, settings, TimeProvider.System);

        var groups = mirror.Groups.Count;
        var people = mirror.People.Values.Count(person => person.IsFollowed);
        if (people == 0)
        {
            throw new DirectoryFaultException(
                "No person matches Directory.Follow.Users.Filter. Check it, and the account's right to read."
            );
        }

        if (follow.Groups is not null && groups == 0)
        {
            throw new DirectoryFaultException(
                "No group matches. Check Directory.Follow.Groups, and the account's right to read."
            );
        }

        return WithWhatIsPassedOver(
            $"{people} {(people == 1 ? "person" : "people")} and {CountText.Of(groups, "group")} match",
            mirror,
            follow
        );
    }

    private static Finding WithWhatIsPassedOver(string found, DirectoryMirror mirror, FollowSettings follow)
    {
        if (mirror.PassedOverReferrals is [var referral, ..])
        {
            return Finding.Warning(
                Name,
                $"{found}, but a referral to {referral} is passed over. {PassedOver.ReferralAdvice}"
            );
        }

        var innerGroups = mirror.OtherMembers.Where(pair => pair.Value.Kind == ListedKind.Group).ToList();
        if (innerGroups.Count == 0 || follow.Groups is { IncludeInnerGroups: true })
        {
            return Finding.Well(Name, found);
        }

        return Finding.Warning(
            Name,
            $"{found}, but they contain inner groups that are passed over: {innerGroups.Count}, "
                + $"such as {innerGroups[0].Key}. "
                + "To count the people in those groups as members, set Directory.Follow.Groups.IncludeInnerGroups to true."
        );
    }
}
