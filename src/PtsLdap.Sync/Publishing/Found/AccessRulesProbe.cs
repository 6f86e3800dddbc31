using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Found;

/// <summary>
/// Tests whether the directory's access rules hide private members. It keeps one probe group for each audience under
/// ou=probes, each with the same one member, and reads them anonymously.
/// </summary>
internal sealed class AccessRulesProbe(DirectorySettings settings, DirectoryLayout layout)
{
    private const string PublicAudience = "anyone";

    private static readonly string[] PrivateAudiences = ["members", "owner"];

    private readonly Dn _container = layout.Base.Child("ou", "probes");

    private Dn ProbeMember => _container.Child("cn", "member");

    public bool HasEntries(LdapSession session) => ProbeEntries().All(add => session.Exists(add.Dn));

    public AccessRulesResult Run(LdapSession session, CancellationToken stopping)
    {
        foreach (var add in ProbeEntries())
        {
            if (session.Exists(add.Dn))
            {
                continue;
            }

            if (session.Write(add) is { } refusal)
            {
                return new AccessRulesResult(
                    $"The entries that test the access rules cannot be made under {_container}: {refusal.Reason}."
                );
            }
        }

        try
        {
            using var connection = ServerConnection.Open(settings, session.Server, stopping);
            return ReadProbes(LdapSession.Anonymous(connection));
        }
        // If the service account cannot read either, the fault is an outage, and says nothing about the rules.
        catch (DirectoryFaultException fault) when (session.Exists(_container))
        {
            return new AccessRulesResult($"The anonymous read that tests the access rules failed. {fault.Message}");
        }
    }

    private AccessRulesResult ReadProbes(LdapSession anonymous)
    {
        if (ReadProbeMembers(anonymous, PublicAudience) is not [_])
        {
            return new AccessRulesResult(
                "An anonymous read shows no member even of a public group, so it proves nothing. "
                    + "Let anonymous callers read the published base."
            );
        }

        var leaks = ReadShowsMembers(anonymous) || SearchShowsMembers(anonymous) || MemberOfShowsGroups(anonymous);
        if (leaks)
        {
            return new AccessRulesResult(
                "An anonymous read shows the members of a private group. "
                    + "Install the access rules from schema/ldap, ahead of other rules."
            );
        }

        return AccessRulesResult.NoProblem;
    }

    /// <summary>A private probe group passes only if it can be read and shows no member.</summary>
    private bool ReadShowsMembers(LdapSession anonymous) =>
        PrivateAudiences.Any(audience => ReadProbeMembers(anonymous, audience) is not []);

    /// <summary>A filter on the member attribute can reveal members even where their values cannot be read.</summary>
    private bool SearchShowsMembers(LdapSession anonymous)
    {
        var audiences = PrivateAudiences.Select(audience => Filter.Equal(DirectoryLayout.AudienceAttribute, audience));
        var isPrivateWithMembers = Filter.All(Filter.Any(audiences), Filter.Has("member"));
        return anonymous.Search(layout.Base, isPrivateWithMembers, ["objectClass"]).Any();
    }

    /// <summary>A directory that maintains memberOf can reveal a membership in the member's own entry.</summary>
    private bool MemberOfShowsGroups(LdapSession anonymous)
    {
        var groups = anonymous.Read(ProbeMember, ["memberOf"])?["memberOf"] ?? [];
        return groups.Any(group => Dn.TryParse(group) != ProbeGroup(PublicAudience));
    }

    /// <summary>Gives null if the probe group itself cannot be read.</summary>
    private string[]? ReadProbeMembers(LdapSession anonymous, string audience) =>
        anonymous.Read(ProbeGroup(audience), ["member"])?["member"];

    private Dn ProbeGroup(string audience) => _container.Child("cn", audience);

    private IEnumerable<LdapAdd> ProbeEntries() =>
        [
            layout.NewContainer(_container),
            new LdapAdd(ProbeMember, [("objectClass", [layout.Dialect.StandInClass]), ("cn", ["member"])]),
            .. PrivateAudiences.Select(NewProbeGroup),
            NewProbeGroup(PublicAudience),
        ];

    private LdapAdd NewProbeGroup(string audience) =>
        new(
            ProbeGroup(audience),
            [
                ("objectClass", [layout.Dialect.GroupClass]),
                ("cn", [audience]),
                (DirectoryLayout.AudienceAttribute, [audience]),
                ("member", [ProbeMember.Text]),
            ]
        );
}
