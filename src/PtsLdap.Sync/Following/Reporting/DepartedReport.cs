using PtsLdap.Sync.Following.Planning;

namespace PtsLdap.Sync.Following.Reporting;

/// <summary>Lists the departed users and groups, with what each still holds. Administrators come first.</summary>
internal sealed class DepartedReport(PlanningRun run, EntryIndex index)
{
    private const int MaxGroupsShown = 10;

    private readonly GroupControl _administratorMakers = GroupControl.OfAdministrators(index.Cell, run.Policy);

    public void Write()
    {
        var departed = index.LinkedOrMatched.Where(linked => linked.Link.Departed is not null);
        foreach (var (entry, link) in departed.OrderByDescending(linked => IsAdministratorMaker(linked.Entry)))
        {
            var since = link.Departed.GetValueOrDefault();
            var message = FormattableString.Invariant(
                $"{WordsFor(link.DepartureCause)} since {since:yyyy-MM-dd}. {Holdings(entry)}{Future(entry, since)}"
            );
            run.Problems.Add(new SyncProblem(SyncProblemKind.Departed, entry.Name.ToString(), link.Dn, message));
        }

        foreach (var linked in index.LinkedOrMatched.Where(IsLeaverInControl))
        {
            run.ReportConflict(
                linked.Entry.Name.ToString(),
                linked.Link.Dn,
                "This user has left the filter, but with pts and on file servers "
                    + "is still an administrator, or can make one. "
                    + "Take the user out of the groups that give this power, such as system:administrators."
            );
        }
    }

    private bool IsAdministratorMaker(Entry entry) => entry.Id.IsUser && _administratorMakers.Names(entry.Id);

    private bool IsLeaverInControl(LinkedEntry linked) =>
        linked.Link.Departed is not null
        && IsAdministratorMaker(linked.Entry)
        && UserStates.HasRights(linked.Entry, run.Policy);

    private static string WordsFor(DepartureCause? cause) =>
        cause switch
        {
            DepartureCause.Disabled => "Disabled or ended",
            DepartureCause.LeftFilter => "Outside the filter",
            _ => "Gone",
        };

    /// <summary>Gives whole sentences, each with a space after it.</summary>
    private string Holdings(Entry entry)
    {
        if (entry.Id.IsGroup)
        {
            return "";
        }

        var power = IsAdministratorMaker(entry) ? "Is an administrator, or can make one. " : "";
        var groups = NamesOf(index.Cell.GroupsOf(entry.Id));
        var andGroups = groups.Count == 0 ? "" : $", and is in {NameList.Of(groups, MaxGroupsShown)}";
        return UserStates.HasRights(entry, run.Policy)
            ? $"{power}Still has the rights of the id {entry.Id}{andGroups}. "
            : $"{power}Has no rights, but keeps the id {entry.Id}{andGroups}. ";
    }

    private string Future(Entry entry, DateTime since)
    {
        var future =
            run.Settings.DeleteDeparted && entry.Link is not null
                ? FormattableString.Invariant(
                    $"It will be deleted after {since + run.Settings.Grace:yyyy-MM-dd HH:mm} UTC"
                )
                : "It is kept until an administrator deletes it";
        var owned = NamesOf(index.Cell.OwnedBy(entry.Id).Where(id => id != entry.Id));
        return owned.Count == 0 ? $"{future}." : $"{future}, which orphans {string.Join(", ", owned)}.";
    }

    private List<EntryName> NamesOf(IEnumerable<EntryId> ids) =>
        [.. ids.Select(index.Cell.Find).OfType<Entry>().Select(entry => entry.Name)];
}
