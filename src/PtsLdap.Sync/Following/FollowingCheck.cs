namespace PtsLdap.Sync.Following;

/// <summary>The doctor's check that the followed people and groups can be read.</summary>
internal static class FollowingCheck
{
    /// <summary>Says how many entries are followed.</summary>
    /// <exception cref="DirectoryFaultException">Following would not work. The message says what to do.</exception>
    public static CheckResult Run(LdapSession session, DirectorySettings settings, FollowSettings follow)
    {
        var reader = new MirrorReader(session, settings, follow, TimeProvider.System);
        var mirror = reader.ReadAll(new AppliedPosition(Position: null), new RunRecord(full: true));
        if (mirror.WithoutUuid.FirstOrDefault(entry => entry.IsFollowed) is { } withoutUuid)
        {
            throw new DirectoryFaultException(
                $"The {session.Dialect.UuidAttribute} of {withoutUuid.Dn} cannot be read. "
                    + "Let the account read it, and check Directory.Kind."
            );
        }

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

        if (mirror.Watermark.IsUnknown)
        {
            throw new DirectoryFaultException(
                "modifyTimestamp cannot be read, so changes are found only by full reads. "
                    + "Let the account read and search it."
            );
        }

        return WithWhatIsPassedOver($"{people} people and {groups} groups match", mirror, follow);
    }

    private static CheckResult WithWhatIsPassedOver(string found, DirectoryMirror mirror, FollowSettings follow)
    {
        if (mirror.PassedOverReferrals is [var referral, ..])
        {
            return CheckResult.Warning(
                $"{found}, but a referral to {referral} is passed over. {PassedOver.ReferralAdvice}"
            );
        }

        var innerGroups = mirror.OtherMembers.Where(pair => pair.Value.Kind == ListedKind.Group).ToList();
        if (innerGroups.Count == 0 || follow.Groups is { IncludeInnerGroups: true })
        {
            return found;
        }

        return CheckResult.Warning(
            $"{found}, but they contain inner groups that are passed over: {innerGroups.Count}, "
                + $"such as {innerGroups[0].Key}. "
                + "To count the people in those groups as members, set Directory.Follow.Groups.IncludeInnerGroups."
        );
    }
}
