namespace PtsLdap.Testing;

/// <summary>Makes up commands that mostly fit the cell as it is, and callers for them. The same seed gives the same ones.</summary>
/// <param name="suffixes">What group names are made from.</param>
public sealed class RandomCommands(int seed, params string[] suffixes)
{
    private static readonly string[] Users = ["ana", "bo", "cy", "dee", "eli", "192.0.2.7", "kim@partner.example"];
    private static readonly string[] Flags = ["S-M--", "S-M--", "SOMA-", "S-Mar", "S-m--", "s-M--", "-----"];

    private readonly Random _random = new(seed);
    private readonly string[] _suffixes = suffixes.Length > 0 ? suffixes : ["a", "b", "c", "d"];

    /// <summary>Whether to set quotas and descriptions, and renumber entries too, after which quotas no longer add up.</summary>
    public bool Meddles { get; init; } = true;

    /// <summary>Whether some memberships get an end, in January 2030.</summary>
    public bool GivesEnds { get; init; }

    public (Command Command, Caller Caller) Next(Cell cell)
    {
        var entries = cell.Entries.Where(entry => entry.Serial > Cell.Initial.LastSerial).ToList();
        var (any, user, group) = (Pick(_ => true), Pick(entry => entry.Id.IsUser), Pick(entry => entry.Id.IsGroup));
        var prefix = any.Name.ToString().Split(':')[0];
        var ownerPrefix = cell.Find(group.Owner)?.Name.ToString().Split(':')[0];
        Command command = _random.Next(Meddles ? 26 : 23) switch
        {
            < 3 => new CreateUser(Name(One(Users))),
            < 8 => new CreateGroup(Name($"{prefix}:{One(_suffixes)}"), any.Id),
            < 14 => new AddMember(group.Id, _random.Next(3) == 0 ? any.Id : user.Id),
            < 16 => new RemoveMember(
                group.Id,
                cell.MembersOf(group.Id).Count > 0 ? One([.. cell.MembersOf(group.Id)]) : user.Id
            ),
            16 => new DeleteEntry(
                any.Id.IsPermanent || any.Serial <= Cell.Initial.LastSerial ? EntryId.Anonymous : any.Id
            ),
            17 => new ChangeEntry(group.Id, Owner: any.Id),
            18 => new ChangeEntry(group.Id, Name($"{ownerPrefix}:{One(_suffixes)}")),
            19 => new ChangeEntry(user.Id, Name(One(Users))),
            20 => new CreateGroup(Name("system:authuser@partner.example"), EntryId.Administrators),
            21 when Meddles => new SetDescription(group.Id, One(["", "Équipe \"web\"\n\0", "ptsldap:-206"])),
            < 23 => new SetFields(group.Id, PrivacyFlags.TryParse(One(Flags))),
            23 => new SetFields(any.Id, GroupQuota: _random.Next(5)),
            24 => new ChangeEntry(any.Id, NewId: new EntryId(Math.Sign(any.Id.Value) * _random.Next(300, 330))),
            _ => new SetMaxIds(_random.Next(40), -_random.Next(206, 260)),
        };
        if (GivesEnds && command is MembershipCommand membership && _random.Next(2) == 0)
        {
            command = new SetMembershipEnd(membership.Group, membership.Member, Cells.Day(One(["5", "9", "never"])));
        }

        return (
            command,
            _random.Next(10) switch
            {
                < 5 => Caller.Superuser,
                5 => Caller.Anonymous,
                6 => new Caller.Local(prefix),
                _ => new Caller.Local(ownerPrefix ?? "ana"),
            }
        );

        Entry Pick(Func<Entry, bool> fits) => One([.. entries.Where(fits).DefaultIfEmpty(cell.Entries.First(fits))]);
    }

    private static EntryName Name(string text) => EntryName.TryParse(text) ?? default;

    private T One<T>(T[] choices) => choices[_random.Next(choices.Length)];
}
