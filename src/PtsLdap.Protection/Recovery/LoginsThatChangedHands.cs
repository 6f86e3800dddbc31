namespace PtsLdap.Protection.Recovery;

/// <summary>
/// A cell that goes back in time gives old names back to old users. If such a login has since passed to another person,
/// that person's tickets would reach the old user's id.
/// </summary>
internal static class LoginsThatChangedHands
{
    /// <summary>Renames each such user: to the name that it had last, or else to former-user-ID.</summary>
    /// <param name="later">The entries as they were before the cell went back.</param>
    /// <param name="lastSerial">
    /// A user with a higher serial was created after the cell went back, and keeps its name.
    /// </param>
    public static Cell TakeBack(Cell cell, Dictionary<EntryId, Entry> later, int lastSerial, List<string> warnings)
    {
        var displaced = new List<Entry>();
        foreach (var holder in later.Values.Where(entry => entry.Id.IsUser))
        {
            if (
                cell.Find(holder.Name) is { Id.IsUser: true } old
                && old.Serial <= lastSerial
                && !IsSamePerson(old, holder)
            )
            {
                displaced.Add(old);
                cell = RenameIfFree(cell, old.Id, FormerHolder.NameFor(old.Id));
            }
        }

        // This is a second step, because two users may have swapped their names.
        foreach (var old in displaced)
        {
            if (later.GetValueOrDefault(old.Id) is { } last && last.Serial == old.Serial)
            {
                cell = RenameIfFree(cell, old.Id, last.Name);
            }

            var name = cell.Find(old.Id)?.Name;
            warnings.Add($"The login {old.Name} had passed to another user, so the id {old.Id} is named {name}.");
        }

        return cell;
    }

    private static bool IsSamePerson(Entry old, Entry holder) => old.Id == holder.Id || old.Serial == holder.Serial;

    private static Cell RenameIfFree(Cell cell, EntryId id, EntryName name)
    {
        var user = cell.Find(id)!;
        return cell.Find(name) is null ? cell.Apply(new EntryUpdated(user, user with { Name = name })) : cell;
    }
}
