namespace PtsLdap.Protection.Rules;

/// <summary>
/// Keeps each CPS short enough for the wire. A file server that cannot get a user's CPS gives that user nothing, so
/// whoever could make it too long could lock the user out.
/// </summary>
internal static class CpsLength
{
    // A CPS also holds the entry itself, system:anyuser and system:authuser.
    private const int ImpliedIds = 3;

    /// <param name="cell">The cell with the new membership.</param>
    public static Refusal? CheckAfterAdding(Cell cell, Policy policy, EntryId group, EntryId member)
    {
        // Hardly any cell has enough entries, so the usual addition costs only this test.
        var room = policy.MaxCpsLength - ImpliedIds;
        if (cell.Count <= room)
        {
            return null;
        }

        // A group's own CPS lists its members. A user's lists groups only.
        var affected = new List<EntryId>();
        if (cell.MembersOf(group).Count > room)
        {
            affected.Add(group);
        }

        if (member.IsUser)
        {
            affected.Add(member);
        }
        else if (cell.GroupCount > room)
        {
            affected.AddRange(Nesting.Reach([member], policy.CpsReach, cell.MembersOf).Where(id => id.IsUser));
        }

        var tooLong = affected
            .Select(cell.Find)
            .OfType<Entry>()
            .FirstOrDefault(entry => Cps.Of(cell, policy, entry).Count > policy.MaxCpsLength);
        return tooLong is null
            ? null
            : new Refusal(
                RefusalCode.TooMany,
                $"{tooLong.Name} would have more than {policy.MaxCpsLength} ids in its CPS, "
                    + "which no file server can fetch."
            );
    }
}
