using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Decides who a user is in the directory, when someone there is first seen to have the user's login.</summary>
/// <remarks>
/// A name is believed only the first time that the user is looked for. That is how a migrated cell starts. Later, or
/// against a different id, the user is contested until an administrator decides.
/// </remarks>
internal sealed class MatchPlanner(PlanningRun run, EntryIndex index)
{
    private readonly AdministratorGuard _guard = new(index, run.Policy, run.Settings);
    private readonly AdoptionPlanner _adoptions = new(run, index);

    public List<PlannedCommand> PlanPeople()
    {
        var contests = index
            .LinkedOrMatched.Where(IsMatchedToOtherId)
            .Select(user => Contest(user.Entry, user.Link.Dn));
        return [.. contests, .. UnknownUsers().Select(PlanPerson).OfType<PlannedCommand>()];
    }

    /// <summary>This comes second, because an instance goes with its person's user, and a login of its own wins.</summary>
    public List<PlannedCommand> PlanInstances() => [.. UnknownUsers().Select(PlanInstance).OfType<PlannedCommand>()];

    private static bool IsUnknown(Entry user) =>
        user.LinkOrMatch is null or { IsToNobody: true, Contested: false, IsUnlinked: false, IsInstance: false };

    private static bool HasOtherId(MirroredEntry person, Entry user) =>
        person.AfsId is { IsUser: true } id && id != user.Id;

    private static PlannedCommand Contest(Entry user, string dn, bool isInstance = false) =>
        Record(user, DirectoryLink.ToNobody with { Dn = dn, Contested = true, IsInstance = isInstance });

    private static PlannedCommand Record(Entry user, DirectoryLink match)
    {
        var relation = match.IsInstance ? "is an instance of" : "has the login of";
        var line = match.Contested ? $"~ {user.Label()} is contested" : $"~ {user.Label()} {relation} {match.Dn}";
        var reason = match.Contested
            ? "the entry has the login, and may be another person's"
            : "the entry has the login";
        return PlannedCommand.Update(user, new SetMatch(user.Id, match), line, reason) with { Dn = match.Dn };
    }

    private IEnumerable<Entry> UnknownUsers() => index.Entries.Where(IsUnknown).Where(UserNames.CanBeAPerson);

    /// <summary>A match that an administrator has moved or made stands, whatever the ids say.</summary>
    private bool IsMatchedToOtherId(LinkedEntry user)
    {
        var isByNameOnly =
            user.Entry is { Id.IsUser: true, Match: { FormerUuid: null, IsUnlinked: false, IsInstance: false } };
        return isByNameOnly && index.SourceOf(user) is { } person && HasOtherId(person, user.Entry);
    }

    private PlannedCommand? PlanPerson(Entry user)
    {
        var holders = HoldersOf(user.Name);
        if (holders.Count == 0)
        {
            return null;
        }

        if (OwnEntryAmong(holders, user) is not { } own || HasOtherId(own, user))
        {
            return Contest(user, holders[0].Dn.Text);
        }

        var match = own.NewMatch() with { Contested = holders.Count > 1 };
        var isProvenById = own.AfsId == user.Id && _guard.BelievesIdOf(user, match);
        if (HasAppearedLater(own, user) && !isProvenById)
        {
            return Contest(user, own.Dn.Text);
        }

        // Filters often leave disabled people out, so a leaver is linked whatever the filter says.
        var mayFollow = run.MayGrant && (own.IsDisabled || own.IsFollowed);
        return (mayFollow ? _adoptions.PlanAdoption(user, own, match) : null) ?? Record(user, match);
    }

    private PlannedCommand? PlanInstance(Entry user)
    {
        if (UserNames.LoginBeforeInstance(user.Name) is not { } login)
        {
            return null;
        }

        var holders = HoldersOf(login);
        if (holders.Find(holder => HasAppearedLater(holder, user)) is { } newcomer)
        {
            return Contest(user, newcomer.Dn.Text, isInstance: true);
        }

        if (index.Cell.Find(login) is { Id.IsUser: true, LinkOrMatch.IsInstance: false } person && !IsUnknown(person))
        {
            return Record(user, person.MatchOfInstance());
        }

        return holders switch
        {
            [] => null,
            [var own] => Record(user, own.NewMatch() with { IsInstance = true }),
            _ => Contest(user, holders[0].Dn.Text, isInstance: true),
        };
    }

    private bool HasAppearedLater(MirroredEntry person, Entry user) =>
        user.Match is not null || run.Sought.HasMissed(person, user, run.Mirror);

    private List<MirroredEntry> HoldersOf(EntryName login) =>
        index.RivalsFor(login, DirectoryLink.ToNobody).FindAll(holder => holder.Uuid.Length > 0);

    /// <summary>Of several holders, the user is the one with the user's id, or else the one who has left.</summary>
    private MirroredEntry? OwnEntryAmong(List<MirroredEntry> holders, Entry user)
    {
        // An entry that another user follows is known to be another person.
        var candidates = holders.FindAll(holder => index.LinkedTo(holder) is null);
        if (holders.Count == 1)
        {
            return candidates.SingleOrDefault();
        }

        if (candidates.FindAll(holder => holder.AfsId == user.Id) is [var withSameId])
        {
            return withSameId;
        }

        return candidates.FindAll(holder => holder.IsDisabled) is [var leaver] ? leaver : null;
    }
}
