using PtsLdap.Afs.Databases;
using PtsLdap.Features.Moving;

namespace PtsLdap.Commands;

/// <summary>Writes the cell in one of the formats of <c>ptsldap export</c>, and says what had to be changed.</summary>
/// <param name="ending">The value of --ending, or null.</param>
internal sealed class Export(Database database, Policy policy, string? ending, Terminal terminal)
{
    /// <summary>Returns the number of entries that were written.</summary>
    public long Write(string format, Stream output)
    {
        if (format == "backup")
        {
            return Backup.Write(database, output);
        }

        var cell = database.LoadCellAsOfNow();
        switch (format)
        {
            case "csv":
                MembershipTable.Write(cell, policy, output);
                TellOfSuspendedUsers(cell, "They are left out.");
                break;
            case "prdb":
                output.Write(PrdbWriter.Write(ForOpenAfs(cell), TimeProvider.System.GetUtcNow()));
                TellOfMovedCounters(cell);
                break;
            case "pt_util":
                foreach (var loss in PtUtilText.Write(ForOpenAfs(cell), output))
                {
                    Tell($"{loss} --format prdb keeps everything.");
                }

                break;
        }

        return cell.Count;
    }

    private Cell ForOpenAfs(Cell cell)
    {
        if (cell.Ends.Next is { } firstEnd && ending is null)
        {
            throw new UserException(
                $"OpenAFS cannot keep the end of a membership. Memberships that have one: {cell.Ends.Count}. "
                    + $"The first is due at {TimeText.Show(firstEnd)}, and --format csv lists them all. "
                    + "Give --ending keep to make them permanent, or --ending drop to leave them out."
            );
        }

        TellOfSuspendedUsers(cell, "Each keeps the id, under a name such as ana::41001. that no ticket can carry.");
        if (CellForOpenAfs.PtServerOptionsFor(policy).ToList() is [_, ..] options)
        {
            Tell($"For the same rules, start ptserver with: {string.Join(' ', options)}");
        }

        var kept = ending == "drop" ? cell.ExpireAt(DateTime.MaxValue).After : cell;
        return CellForOpenAfs.Of(kept, policy);
    }

    private void TellOfSuspendedUsers(Cell cell, string treatment)
    {
        var count = cell.Entries.Count(entry => UserStates.IsSuspended(entry, policy));
        if (count > 0)
        {
            Tell($"Users who have departed or are contested, and have no rights: {count}. {treatment}");
        }
    }

    private void TellOfMovedCounters(Cell cell)
    {
        var written = PrdbWriter.CountersOf(cell);
        if (written != cell.MaxIds)
        {
            Tell(
                $"The id counters are {written.User} and {written.Group} in the file, "
                    + $"and {cell.MaxIds.User} and {cell.MaxIds.Group} in the store. "
                    + "Deleted entries had ids beyond them, which may still be on ACLs, "
                    + "and ptserver would give those out again."
            );
        }
    }

    private void Tell(string message) => terminal.WriteError($"ptsldap: {Terminal.Printable(message)}");
}
