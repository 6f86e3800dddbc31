namespace PtsLdap.Sync.Publishing;

/// <summary>Finds out, by reading as nobody, whether the directory's access rules hide private members.</summary>
internal sealed class AccessRulesProbe(DirectorySettings settings, DirectoryLayout layout)
{
    private static readonly string[] PrivateAudiences = ["members", "owner"];

    private readonly Dn _probes = layout.Base.Child("ou", "probes");

    private Dn Member => _probes.Child("cn", "member");

    /// <summary>Why private members must be withheld; null if they are safe.</summary>
    public string? Doubt(LdapSession session, CancellationToken stopping)
    {
        if (
            Probes()
                .Where(probe => !session.Exists(probe.Dn))
                .Select(session.Write)
                .FirstOrDefault(refusal => refusal is not null) is
            { } refused
        )
        {
            return $"The entries that test the access rules cannot be made under {_probes}: {refused}.";
        }

        try
        {
            using var nobody = LdapSession.Open(settings, session.Server, _ => { }, stopping);
            if (nobody.Read(Probe("anyone"), ["member"])?["member"] is not [_])
            {
                return "An anonymous read shows no member even of a public group, so it proves nothing. Let anonymous callers read the published base.";
            }

            var isPrivate = Filter.Any(
                PrivateAudiences.Select(audience => Filter.Equal(DirectoryLayout.AudienceAttribute, audience))
            );
            var shown =
                PrivateAudiences.Any(audience => nobody.Read(Probe(audience), ["member"])?["member"] is not [])
                || nobody.Search(layout.Base, Filter.All(isPrivate, Filter.Has("member")), ["objectClass"]).Any()
                || (nobody.Read(Member, ["memberOf"])?["memberOf"] ?? []).Any(group =>
                    Dn.TryParse(group) != Probe("anyone")
                );
            return shown
                ? "An anonymous read shows the members of a private group. Install the access rules from schema/ldap, ahead of other rules."
                : null;
        }
        catch (DirectoryFaultException fault) when (session.Exists(_probes))
        {
            return $"The anonymous read that tests the access rules failed. {fault.Message}";
        }
    }

    private Dn Probe(string audience) => _probes.Child("cn", audience);

    private IEnumerable<LdapAdd> Probes() =>
        [
            layout.NewContainer(_probes),
            new LdapAdd(Member, [("objectClass", [layout.Dialect.StandInClass]), ("cn", ["member"])]),
            .. PrivateAudiences
                .Append("anyone")
                .Select(audience => new LdapAdd(
                    Probe(audience),
                    [
                        ("objectClass", [layout.Dialect.GroupClass]),
                        ("cn", [audience]),
                        (DirectoryLayout.AudienceAttribute, [audience]),
                        ("member", [Member.Text]),
                    ]
                )),
        ];
}
