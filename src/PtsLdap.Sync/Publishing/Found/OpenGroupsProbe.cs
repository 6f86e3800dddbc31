using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Publishing.Found;

/// <summary>
/// Finds out whether the directory shows the members of a followed group to everyone. Any user may put such a group into
/// their own, and must not learn its members by that.
/// </summary>
internal sealed class OpenGroupsProbe(DirectorySettings settings)
{
    private static readonly string[] MemberAttributes = ["member", "uniqueMember", "memberUid", "memberURL"];

    /// <summary>The followed groups that are inside other groups than followed ones, at any depth.</summary>
    public static HashSet<EntryId> NestedIn(Cell cell)
    {
        var followed = cell.Entries.Where(entry => entry.IsFollowedGroup).Select(group => group.Id);
        return WithInnerOnes(
            followed.Where(id => cell.GroupsOf(id).Any(outer => cell.Find(outer)?.Link is null)),
            cell
        );
    }

    public static HashSet<EntryId> WithInnerOnes(IEnumerable<EntryId> followedGroups, Cell cell)
    {
        var groups = followedGroups.ToHashSet();
        groups.UnionWith(Nesting.Reach(groups, int.MaxValue, group => cell.MembersOf(group).Groups));
        return groups;
    }

    /// <summary>Gives the open ones among some groups.</summary>
    public List<EntryId> Find(LdapSession session, Cell cell, IEnumerable<EntryId> groups)
    {
        var dns = new Dictionary<EntryId, Dn>();
        foreach (var group in groups.Select(cell.Find).OfType<Entry>())
        {
            if (group is { Id.IsGroup: true, Link: { Filter: null } link } && Dn.TryParse(link.Dn) is { } dn)
            {
                dns[group.Id] = dn;
            }
        }

        if (dns.Count == 0 || settings.Publish is not { IsElsewhere: false, Flatten: false })
        {
            return [];
        }

        // Active Directory shows nothing to an anonymous reader, and lets every user read its access rules.
        return session.Dialect.IsActiveDirectory
            ?
            [
                .. dns.Keys.Where(group =>
                    session.ReadAccessRules(dns[group]) is { } rules && SecurityDescriptor.ShowsMembersToAllUsers(rules)
                ),
            ]
            : ReadAnonymously(session, cell, dns);
    }

    private static bool ListsMembers(LdapEntry? group) =>
        MemberAttributes.Any(attribute => group?[attribute].Length > 0);

    private List<EntryId> ReadAnonymously(LdapSession session, Cell cell, Dictionary<EntryId, Dn> dns)
    {
        try
        {
            using var connection = ServerConnection.Open(settings, session.Server, CancellationToken.None);
            var anonymous = LdapSession.Anonymous(connection);
            return
            [
                .. dns.Keys.Where(group =>
                    IsOpen(group, anonymous.LookUp(dns[group], ["objectClass", .. MemberAttributes]).Entry)
                ),
            ];
        }
        // If the service account cannot read either, the fault is an outage, and says nothing about the rules.
        catch (DirectoryFaultException) when (session.Exists(Dn.Root))
        {
            return [];
        }

        // A primary group may have members, and list none.
        bool IsOpen(EntryId group, LdapEntry? seen) =>
            ListsMembers(seen)
            || (
                seen is not null
                && cell.MembersOf(group).Count > 0
                && !ListsMembers(session.LookUp(seen.Dn, MemberAttributes).Entry)
            );
    }
}
