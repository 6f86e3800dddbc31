namespace PtsLdap.Sync.Tests;

/// <summary>In Active Directory, a bind says who is let in, and tokenGroups who is a member.</summary>
internal sealed class WindowsOrganisation(Site site, int seed) : RandomOrganisation(site, seed)
{
    private const string SecurityGroup = "-2147483646";
    private const string DistributionGroup = "2";

    protected override string PersonFilter => "(objectClass=user)";

    protected override string GroupFilter => "(objectClass=group)";

    /// <summary>A distribution group is in no token, and yet gives the AFS group of its name to its own members.</summary>
    public override bool IsCompared(string groupName) => !DistributionGroups.Contains(groupName);

    private HashSet<string> DistributionGroups { get; } = [];

    protected override string PersonLdif(string parent, string login, int number) =>
        $"dn: cn={login},{parent}\nobjectClass: user\nsAMAccountName: {login}\nuserAccountControl: 544\n";

    protected override string GroupLdif(string dn, int number, string member) => Directory.Group(dn, member);

    protected override string SetEnd(Found person, DateTimeOffset end) =>
        Change(
            person.Dn,
            "replace",
            "accountExpires",
            $"{DateTimeOffset.FromUnixTimeSeconds(end.ToUnixTimeSeconds() - 1).ToFileTime()}"
        );

    protected override IEnumerable<Func<string>> EditsOfThisKind(Found person, Found group) =>
        [
            () =>
                Change(
                    person.Dn,
                    "replace",
                    "userAccountControl",
                    person["userAccountControl"] is ["544"] ? "546" : "544"
                ),
            () => Change(person.Dn, "replace", "sAMAccountName", NewName()),
            () => MakePrimary(person, group),
            () => MakePrimary(person, group),
            () => ToggleType(group),
            () => ToggleType(group),
        ];

    protected override string LoginOf(Found person) => person["sAMAccountName"][0];

    protected override Dictionary<string, List<string>> GroupsOf(List<Found> people)
    {
        var groups = Groups();
        return people.ToDictionary(
            person => person.Dn,
            person =>
            {
                var sids = Directory.Read(person.Dn, "tokenGroups")["tokenGroups"];
                return groups
                    .Where(group => sids.Contains(group["objectSid"][0]))
                    .Select(group => Leaf(group.Dn))
                    .ToList();
            }
        );
    }

    private string MakePrimary(Found person, Found group)
    {
        Change(group.Dn, "add", "member", person.Dn);
        var number = Directory.Read(group.Dn, "primaryGroupToken")["primaryGroupToken"];

        // Windows takes only a security group.
        return group["groupType"] is [SecurityGroup]
            ? Change(person.Dn, "replace", "primaryGroupID", number)
            : "a member is added";
    }

    private string ToggleType(Found group)
    {
        var number = Directory.Read(group.Dn, "primaryGroupToken")["primaryGroupToken"][0];
        if (Directory.Search(Site.Root, $"(primaryGroupID={number})").Count > 0)
        {
            return "nothing, since Windows keeps a primary group a security group";
        }

        var becomesList = DistributionGroups.Add(Leaf(group.Dn)) || !DistributionGroups.Remove(Leaf(group.Dn));
        return Change(group.Dn, "replace", "groupType", becomesList ? DistributionGroup : SecurityGroup);
    }
}
