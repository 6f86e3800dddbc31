using System.Globalization;

namespace PtsLdap.Sync.Tests;

/// <summary>People and groups in a real directory, which a seed edits. An edit that the server refuses is left out.</summary>
internal abstract class RandomOrganisation(Site site, int seed)
{
    /// <summary>The group "physics" of the cell follows this filter.</summary>
    public const string InPhysics = "(description=physics)";

    private const int PeopleAtStart = 5;
    private const int GroupsAtStart = 8;

    private readonly Random _random = new(seed);

    // After its OU was renamed, 389 DS may keep a deleted entry in its cache.
    private readonly HashSet<string> _deletedNames = [];
    private int _names;

    /// <summary>Only the members of this group are followed. It lies outside the base of the groups.</summary>
    public string AfsUsers => $"cn=afs-users,{site.Root}";

    public string UsersFilter => $"(memberOf={AfsUsers})";

    protected Site Site => site;

    protected TestDirectory Directory => site.Directory;

    protected abstract string PersonFilter { get; }

    protected abstract string GroupFilter { get; }

    private string Elsewhere => $"ou=elsewhere,{site.Root}";

    /// <summary>It begins with a chain of groups that is deeper than AFS follows, with one link outside the base.</summary>
    public virtual void Build()
    {
        Directory.Edit(
            Unit(Elsewhere) + Unit($"ou=unit,{site.People}") + GroupLdif(AfsUsers, NewNumber(), Directory.ServiceDn)
        );
        var people = Enumerable.Range(0, PeopleAtStart).Select(_ => Hire()).ToList();
        var inner = people[0];
        for (var level = 0; level < GroupsAtStart; level++)
        {
            inner = AddGroup(level == 3 ? Elsewhere : site.Teams, inner);
        }

        people.ForEach(person => Change(SomeGroup().Dn, "add", "member", person));
    }

    /// <summary>Makes one edit, and says what it was.</summary>
    public async Task<string> EditAsync()
    {
        var people = People();
        if (people.Count < 3)
        {
            return $"{Hire()} is hired";
        }

        var person = Pick(people);
        if (_random.Next(16) == 0)
        {
            var end = TimeProvider.System.GetUtcNow().AddSeconds(3);
            var edit = SetEnd(person, end);
            await Wait.Until(() => Assert.True(TimeProvider.System.GetUtcNow() > end));
            return $"{edit}, and that time passes";
        }

        var group = SomeGroup();
        Func<string>[] edits =
        [
            () => $"{Hire()} is hired",
            () => Delete(person),
            () => Delete(group),
            () => $"{AddGroup(Pick([site.Teams, Elsewhere]), person.Dn)} is made",
            () => ToggleMember(group.Dn, person.Dn),
            () => ToggleMember(group.Dn, SomeGroup().Dn),
            () => group["member"] is [_, ..] members ? ToggleMember(group.Dn, Pick(members)) : "nothing",
            () => ToggleMember(AfsUsers, person.Dn),
            () => Move(person, Pick([site.People, site.People, Elsewhere, SomeUnit()])),
            () => Move(group, Pick([site.Teams, Elsewhere])),
            () => Rename(SomeUnit(), $"ou={NewName()}", keepsOldValue: false),
            () => Change(person.Dn, "replace", "description", Pick(["physics", "law"])),
            () => SetEnd(person, TimeProvider.System.GetUtcNow().AddDays(Pick([-30, 30, 30]))),
            .. EditsOfThisKind(person, group),
        ];
        return Pick(edits)();
    }

    /// <summary>For each login that has any rights, the followed groups that the directory gives it.</summary>
    public SortedDictionary<string, string> AskDirectory()
    {
        var admitted = Directory
            .Search(site.People, $"(&{PersonFilter}{UsersFilter})")
            .FindAll(person => Exists(person) && IsAdmitted(person));
        var inPhysics = Directory.Search(site.People, InPhysics).Select(person => person.Dn).ToHashSet();
        var followed = Directory
            .Search(site.Teams, GroupFilter)
            .Select(group => Leaf(group.Dn))
            .Where(IsCompared)
            .ToHashSet();
        var groupsByDn = GroupsOf(admitted);
        var answers = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (var person in admitted)
        {
            var groups = groupsByDn[person.Dn].Where(followed.Contains).Select(name => $"ldap:{name}").ToHashSet();
            groups.UnionWith(inPhysics.Contains(person.Dn) ? ["physics"] : []);
            answers[LoginOf(person)] = string.Join(' ', groups.Order(StringComparer.Ordinal));
        }

        return answers;
    }

    /// <summary>Whether the directory has an answer about a group.</summary>
    public virtual bool IsCompared(string groupName) => true;

    protected static string TimeText(DateTimeOffset time) =>
        time.ToString("yyyyMMddHHmmss'Z'", CultureInfo.InvariantCulture);

    protected abstract string PersonLdif(string parent, string login, int number);

    protected abstract string GroupLdif(string dn, int number, string member);

    protected abstract string SetEnd(Found person, DateTimeOffset end);

    protected abstract IEnumerable<Func<string>> EditsOfThisKind(Found person, Found group);

    protected abstract string LoginOf(Found person);

    /// <summary>The names of each person's groups, by the person's DN.</summary>
    protected abstract Dictionary<string, List<string>> GroupsOf(List<Found> people);

    protected virtual bool IsAdmitted(Found person) => Directory.AcceptsBindOf(person.Dn);

    protected T Pick<T>(IReadOnlyList<T> items) => items[_random.Next(items.Count)];

    /// <summary>Several seeds may share a directory.</summary>
    protected string NewName() => $"s{seed}n{NewNumber()}";

    protected List<Found> Groups() =>
        [.. Directory.Search(site.Root, GroupFilter).OrderBy(group => Leaf(group.Dn), StringComparer.Ordinal)];

    protected string Change(string dn, string operation, string attribute, params string[] values) =>
        Try(
            Modification(dn, operation, attribute, values),
            $"{Leaf(dn)}: {operation} {attribute} {string.Join(' ', values)}"
        );

    protected string Rename(string dn, string rdn, bool keepsOldValue) =>
        Try(
            $"dn: {dn}\nchangetype: modrdn\nnewrdn: {rdn}\ndeleteoldrdn: {(keepsOldValue ? 0 : 1)}\n",
            $"{Leaf(dn)} becomes {rdn}"
        );

    protected string Try(string ldif, string edit) => Directory.TryEdit(ldif).Exit == 0 ? edit : $"refused: {edit}";

    private int NewNumber() => 10_000 + ++_names;

    private List<Found> People() =>
        [.. Directory.Search(site.Root, PersonFilter).Where(Exists).OrderBy(LoginOf, StringComparer.Ordinal)];

    private Found SomeGroup() => Pick(Groups().FindAll(group => Leaf(group.Dn) != Leaf(AfsUsers)));

    private string SomeUnit() =>
        Directory.Search(site.People, "(&(objectClass=organizationalUnit)(!(ou=people)))")[0].Dn;

    private string Hire()
    {
        var ldif = PersonLdif(Pick([site.People, SomeUnit()]), NewName(), NewNumber());
        var dn = ldif["dn: ".Length..ldif.IndexOf('\n')];
        Directory.Edit(
            $"{ldif}\ndn: {dn}\nchangetype: modify\n{Directory.PasswordChange}\n{Modification(AfsUsers, "add", "member", dn)}"
        );
        return dn;
    }

    private string AddGroup(string parent, string member)
    {
        var dn = $"cn={NewName()},{parent}";
        Directory.Edit(GroupLdif(dn, NewNumber(), member));
        return dn;
    }

    private bool Exists(Found entry) => !_deletedNames.Contains(Leaf(entry.Dn));

    private string Delete(Found entry)
    {
        var isDeleted =
            Directory.TryEdit($"dn: {entry.Dn}\nchangetype: delete\n").Exit == 0 && _deletedNames.Add(Leaf(entry.Dn));
        return $"{Leaf(entry.Dn)} is deleted: {isDeleted}";
    }

    private string Move(Found entry, string parent) =>
        Try(
            $"dn: {entry.Dn}\nchangetype: modrdn\nnewrdn: {entry.Dn.Split(',')[0]}\ndeleteoldrdn: 1\nnewsuperior: {parent}\n",
            $"{Leaf(entry.Dn)} moves to {Leaf(parent)}"
        );

    private string ToggleMember(string group, string member)
    {
        var isMember = Directory.Read(group, "member")["member"].Contains(member, StringComparer.OrdinalIgnoreCase);
        return Change(group, isMember ? "delete" : "add", "member", member);
    }
}
