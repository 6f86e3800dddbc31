namespace PtsLdap.Sync.Following.Planning;

/// <summary>Plans that linked entries take the names that they have in the directory.</summary>
internal sealed class RenamePlanner(PlanningRun run, EntryIndex index)
{
    private readonly AdministratorGuard _guard = new(index, run.Policy, run.Settings);

    public List<PlannedCommand> Plan()
    {
        var renames = new RenameSet(index.Cell);
        var wanted = WantedRenames();
        var blocked = renames.AddPossible(wanted);
        if (run.Settings.Users.RenameGroups)
        {
            var renamedUsers = wanted.Except(blocked).Where(rename => rename.Entry.Id.IsUser);
            blocked.AddRange(renames.AddPossible([.. renamedUsers.SelectMany(RenamesOfPrefixedGroups)]));
        }

        foreach (var (entry, newName) in blocked)
        {
            run.ReportConflict(
                entry.Name.ToString(),
                entry.Link?.Dn,
                $"It cannot be renamed to {newName}, which another entry has or wants. Rename or delete that one."
            );
        }

        return renames.ToCommands();
    }

    private List<Rename> WantedRenames()
    {
        var renames = new List<Rename>();
        foreach (var linked in index.Linked.Where(linked => !linked.Link.KeepsName))
        {
            var entry = linked.Entry;
            var wanted = index.WantedFor(linked);
            if (wanted is null || wanted.HasName(entry.Name))
            {
                continue;
            }

            if (CheckRename(linked, wanted.Name) is { } refusal)
            {
                run.ReportConflict(
                    entry.Name.ToString(),
                    wanted.Source.Dn.Text,
                    $"It is not renamed. {refusal.Reason}"
                );
            }
            else
            {
                renames.Add(new Rename(entry, wanted.Name.Value));
            }
        }

        return renames;
    }

    private Refusal? CheckRename(LinkedEntry linked, Answer<EntryName> newName)
    {
        var refusal = newName.Refusal ?? _guard.CheckRenaming(linked, newName.Value);
        if (refusal is not null || linked.Entry.Id.IsGroup)
        {
            return refusal;
        }

        if (index.RivalsFor(newName.Value, linked.Link) is [var rival, ..])
        {
            return Refusal.Denied(
                $"{rival.Dn} has the login {newName.Value} too. Change one of them in the directory."
            );
        }

        return AfsNames.CheckFitForAcls(newName.Value, linked.Entry.Id, run.Settings);
    }

    /// <summary>
    /// Renames the groups that carry a user's prefix and that the user owns, also through each other.
    /// </summary>
    private IEnumerable<Rename> RenamesOfPrefixedGroups(Rename userRename)
    {
        var user = userRename.Entry;
        var ids = Nesting.Reach([user.Id], int.MaxValue, owner =>
            index.Cell.OwnedBy(owner).Where(id => HasPrefixOf(user, id))
        );
        foreach (var group in ids.Select(index.Cell.Find).OfType<Entry>())
        {
            if (EntryName.TryCreate([.. userRename.NewName.Bytes, .. group.Name.Suffix]) is { } name)
            {
                yield return new Rename(group, name);
            }
            else
            {
                run.ReportConflict(
                    group.Name.ToString(),
                    dn: null,
                    $"It keeps its prefix: with {userRename.NewName}, its name would be too long. "
                        + "Its owner can rename it."
                );
            }
        }
    }

    private bool HasPrefixOf(Entry user, EntryId groupId)
    {
        if (index.Cell.Find(groupId) is not { Link: null } group)
        {
            return false;
        }

        return !group.Name.Suffix.IsEmpty && group.Name.Prefix.SequenceEqual(user.Name.Bytes);
    }
}
