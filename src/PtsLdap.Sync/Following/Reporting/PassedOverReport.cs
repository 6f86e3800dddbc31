using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;

namespace PtsLdap.Sync.Following.Reporting;

/// <summary>Lists what the directory holds and following does not use, each with its reason.</summary>
internal sealed class PassedOverReport(PlanningRun run, EntryIndex index)
{
    private readonly DirectoryMirror _mirror = run.Mirror;

    // Most runs pass over no member, and never need this.

    private ILookup<LdapValue, EntryName> NamesByAlias =>
        field ??= index
            .Linked.SelectMany(linked => Aliases.Of(linked.Entry).Select(alias => (Alias: alias, linked.Entry.Name)))
            .ToLookup(pair => pair.Alias, pair => pair.Name);

    public void Write()
    {
        run.PassedOver.AddRange(_mirror.PassedOverReferrals.Select(PassedOver.OfReferral));
        foreach (var dn in _mirror.Nameless)
        {
            Add(
                PassedOverKind.NoName,
                dn,
                "It matches the filter, but has no login or name that the account may read."
            );
        }

        foreach (var source in _mirror.Followed.Where(source => source.IsWanted))
        {
            ReportEntry(source);
        }

        ReportMembers();
        ReportUsersWithoutEntry();
        run.PassedOver.Sort((a, b) => a.Kind == b.Kind ? string.CompareOrdinal(a.Name, b.Name) : a.Kind - b.Kind);
    }

    private void Add(PassedOverKind kind, Dn dn, string reason) =>
        run.PassedOver.Add(new PassedOver(kind, dn.Text, reason, Groups: []));

    /// <summary>A user who has made way for a new holder of the login is dealt with already.</summary>
    private void ReportUsersWithoutEntry()
    {
        const string Reason =
            "No entry in the directory has this user's login, so nothing there can take the rights away. "
            + "If the person has left, delete the user before a new hire gets the login.";
        var unknown = index.Cell.Entries.Where(user =>
            user.LinkOrMatch is null or { IsToNobody: true, Contested: false }
        );
        foreach (var user in unknown.Where(UserNames.CanBeAPerson))
        {
            if (!UserNames.IsService(user.Name) && user.Name != FormerHolder.NameFor(user.Id))
            {
                run.PassedOver.Add(new PassedOver(PassedOverKind.NoEntry, user.Name.ToString(), Reason, Groups: []));
            }
        }
    }

    private void ReportEntry(MirroredEntry source)
    {
        if (source.IsGroup && _mirror.People.ContainsKey(source.Uuid))
        {
            const string Reason =
                "It is both a person and a group. A group that lists it gets the person, and not its members.";
            Add(PassedOverKind.PersonAndGroup, source.Dn, Reason);
        }

        if (index.LinkedTo(source) is not { } entry)
        {
            ReportUnusableName(source);
        }
        else if (!source.IsGroup && source.Names.Length > 1)
        {
            foreach (var login in source.Names.Where(login => AfsNames.OfLogin(login) != entry.Name.ToString()))
            {
                Add(
                    PassedOverKind.FurtherLogin,
                    source.Dn,
                    $"It is followed as {entry.Name}, and not also as {login}."
                );
            }
        }
    }

    private void ReportUnusableName(MirroredEntry source)
    {
        var name = index.Wanted(source, current: null).Name;
        var refusal = name.Refusal;
        if (refusal is null && !source.IsGroup)
        {
            refusal = AfsNames.CheckFitForAcls(name.Value, source.AfsId, run.Settings);
        }

        if (refusal is not null)
        {
            Add(PassedOverKind.NoName, source.Dn, refusal.Reason);
        }
    }

    private void ReportMembers()
    {
        var members = new DirectoryMembers(run, index.Cell);
        // The empty DN is the placeholder of an empty group.
        var written = _mirror.ListedValues.Where(value => value != Dn.Root && value is not MemberValue { IsTag: true });
        foreach (var value in written.Where(members.PassesOver))
        {
            var groups = _mirror
                .GroupsListing(value)
                .Select(group => group.Dn.Text)
                .Order(StringComparer.Ordinal)
                .ToList();
            var kind = IsGroup(value) ? PassedOverKind.InnerGroup : PassedOverKind.Member;
            run.PassedOver.Add(new PassedOver(kind, value.Text, ReasonFor(value), groups));
        }
    }

    private bool IsGroup(LdapValue value) =>
        value is Dn dn
        && (SourceOf(dn)?.IsGroup ?? _mirror.OtherMembers.GetValueOrDefault(dn)?.Kind == ListedKind.Group);

    private MirroredEntry? SourceOf(LdapValue value) =>
        _mirror
            .NamedBy(value)
            .OrderBy(entry => entry.IsGroup)
            .ThenBy(entry => entry.Dn.Text, StringComparer.Ordinal)
            .FirstOrDefault();

    private string ReasonFor(LdapValue value)
    {
        if (IsGroup(value))
        {
            return "This group is not followed. To count its people as members of the groups that list it, "
                + "set Directory.Follow.Groups.IncludeInnerGroups.";
        }

        if (SourceOf(value) is { } person)
        {
            return ReasonFor(person);
        }

        if (NamesByAlias.Contains(value))
        {
            return $"It is a former DN or login of {NamesByAlias[value].First()}, who stays in groups that list it, "
                + "but is not added to any. Put the current DN or login into the group in the directory.";
        }

        return (value is Dn dn ? _mirror.OtherMembers.GetValueOrDefault(dn)?.Kind : null) switch
        {
            ListedKind.Missing => "There is no such entry, or the account may not read it.",
            ListedKind.Referred => $"Another server holds it. {PassedOver.ReferralAdvice}",
            ListedKind.Published => "PtsLdap has published it, and what is published is never followed.",
            ListedKind.NoGroup => "It is no person with a login under the base that is followed, or does not exist.",
            _ => "Nobody under the base that is followed has this DN or login.",
        };
    }

    private string ReasonFor(MirroredEntry person)
    {
        if (!person.IsWanted)
        {
            return person.IsDisabled
                ? "The account is disabled."
                : "The person is outside Directory.Follow.Users.Base, or does not match Directory.Follow.Users.Filter.";
        }

        if (index.LinkedTo(person) is not { } user)
        {
            return "No user of the cell follows this person. The status names the conflict, or says that the user is unlinked.";
        }

        return UserStates.Of(user) == UserState.Active
            ? $"The person is followed as {user.Name}, and only that login counts."
            : $"The user {user.Name} is contested, or has departed.";
    }
}
