using PtsLdap.Sync.Following.Planning;

namespace PtsLdap.Sync.Following.Reporting;

/// <summary>
/// Adds to a run's problems and notes what the cell looks like after it: who is contested, gone or unlinked.
/// </summary>
/// <param name="before">The cell before the run.</param>
internal sealed class FollowReport(PlanningRun run, EntryIndex index, Cell before)
{
    private const int MaxNamesInNote = 10;

    private readonly ReloadedDirectory _reloaded = new(run.Mirror, index, run.Settings);

    public void Write()
    {
        ReportEntriesWithoutUuid();
        ReportReload();
        // The conflict of an instance is that of its person.
        foreach (var linked in index.LinkedOrMatched.Where(linked => linked.Link.Contested && !SharesContest(linked)))
        {
            ReportContested(linked);
        }

        new DepartedReport(run, index).Write();
        NoteLockouts();
        NoteUnlinked();
        if (run.Scope.IsWhole)
        {
            new PassedOverReport(run, index).Write();
        }
    }

    private bool SharesContest(LinkedEntry instance) => index.PersonOf(instance) is { LinkOrMatch.Contested: true };

    private void ReportEntriesWithoutUuid()
    {
        foreach (var entry in run.Mirror.WithoutUuid.Where(entry => entry.IsFollowed))
        {
            run.ReportConflict(
                entry.Dn.RdnValue,
                entry.Dn.Text,
                "Its entryUUID, nsUniqueId or objectGUID cannot be read, so it cannot be linked. "
                    + "Let the account read that, and check Directory.Kind."
            );
        }
    }

    private void ReportReload()
    {
        var copied = _reloaded.Recorded.Select(linked => linked.Entry).ToList();
        if (copied.Count == 0)
        {
            return;
        }

        var users = copied.Count(entry => entry.Id.IsUser);
        var contested = copied.Count(entry => UserStates.Of(entry) == UserState.Contested);
        var sameValues = run.Settings.Users.IdAttribute is { } attribute ? $"DN, name and {attribute}" : "DN and name";
        var meanwhile = contested == 0 ? "" : $" Until then, {contested} of the users are contested.";
        run.ReportConflict(
            "the directory",
            dn: null,
            $"It seems to have been loaded again: {CountText.Of(users, "user")} and {CountText.Of(copied.Count - users, "group")} "
                + $"have a new UUID, with the same {sameValues}. "
                + $"If they are the same, link them all again: ptsldap sync relink.{meanwhile}"
        );
    }

    private void ReportContested(LinkedEntry linked)
    {
        var name = linked.Entry.Name;
        var rivals = index.RivalsOf(linked);
        var isOnlyReloaded = rivals is [var only] && only == _reloaded.RecordedCopyOf(linked);
        var isSimplyGone = rivals.Count == 0 && linked.Link.Departed is not null;
        if (isOnlyReloaded || isSimplyGone)
        {
            return;
        }

        var contested =
            $"The user {name}, with the id {linked.Entry.Id}, is contested, and has the rights of "
            + "system:anyuser alone.";
        if (rivals.Count == 0)
        {
            run.ReportConflict(
                name.ToString(),
                linked.Link.Dn,
                $"{contested} Another entry had this login. "
                    + $"Once that entry's Kerberos tickets have expired: ptsldap sync resolve same {name}"
            );
            return;
        }

        var ownEntryHasLogin = index.SourceOf(linked) is { IsWanted: true } own && own.HasLogin(linked.Login);
        var advice =
            ownEntryHasLogin || rivals.Count > 1
                ? "More than one entry has this login. In the directory, change the login of all but one of them."
                : $"Another entry has this login now. {Conflicts.SameOrNew(EntryKind.User, name)}";
        run.ReportConflict(name.ToString(), rivals[0].Dn.Text, $"{contested} {advice}");
    }

    private void NoteLockouts()
    {
        var lockedOut = index.LinkedOrMatched.Count(linked =>
            MayAct(before, linked.Entry) && !MayAct(index.Cell, linked.Entry)
        );
        if (lockedOut > 0)
        {
            run.Notes.Add(
                $"This run locks out {CountText.Of(lockedOut, "user")}. Such a user has the rights of system:anyuser alone."
            );
        }

        var contested = index.LinkedOrMatched.Count(linked => linked.Link.Contested && linked.Link.Departed is null);
        if (contested > 0)
        {
            run.Notes.Add($"Contested, and not departed: {CountText.Of(contested, "user")}.");
        }

        var heldUsers = index.LinkedOrMatched.Where(linked =>
            run.HeldDepartures.Contains(linked.Entry.Id) && MayAct(index.Cell, linked.Entry)
        );
        var atRisk = heldUsers.Count(linked => run.Policy.SuspendDeparted || index.SourceOf(linked) is null);
        if (atRisk > 0)
        {
            run.Notes.Add(
                $"Approving the held plan locks out {CountText.Of(atRisk, "user")}, "
                    + "who then have the rights of system:anyuser alone."
            );
        }
    }

    private bool MayAct(Cell cell, Entry user) =>
        cell.Find(user.Id) is { Id.IsUser: true } entry && UserStates.HasRights(entry, run.Policy);

    private void NoteUnlinked()
    {
        var names = index
            .LinkedOrMatched.Where(linked => linked.Link.IsUnlinked && index.IsWanted(linked))
            .Select(linked => linked.Entry.Name)
            .ToList();
        if (names.Count > 0)
        {
            run.Notes.Add(
                $"Unlinked, and so passed over: {NameList.Of(names, MaxNamesInNote)}. "
                    + "To follow one again: ptsldap sync resolve link NAME"
            );
        }
    }
}
