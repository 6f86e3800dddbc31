using System.Data;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Moves a cell between memory and its tables.</summary>
internal static class CellTables
{
    /// <summary>Reads the whole cell, after putting the system entries into a new store.</summary>
    public static Snapshot Load(this CellContext context)
    {
        if (!context.Cell.Any())
            Seed(context);

        // The version is read first. On an engine that locks, that keeps writers out; on the others it fixes what is seen.
        using var transaction = context.Database.BeginTransaction(IsolationLevel.RepeatableRead);
        var row = context.Cell.Single();
        var entries = context.Entries.AsEnumerable().Select(entry => entry.ToEntry()).ToList();
        var retired = context.RetiredIds.Select(id => new EntryId(id.Id)).ToList();
        var memberships = context.Memberships.Select(link => new Membership(new EntryId(link.GroupId), new EntryId(link.MemberId)));
        return new Snapshot(Cell.Load(entries, memberships, retired, new MaxIds(row.MaxUserId, row.MaxGroupId), row.LastSerial), row.Version);
    }

    /// <summary>Claims the next versions. False if another node has written since <paramref name="before"/>.</summary>
    public static bool Advance(this CellContext context, Snapshot before, Snapshot after)
    {
        var (expected, version, (maxUser, maxGroup), lastSerial) = (before.Version, after.Version, after.Cell.MaxIds, after.Cell.LastSerial);
        return context.Cell.Where(row => row.Version == expected).ExecuteUpdate(row => row
            .SetProperty(cell => cell.Version, version)
            .SetProperty(cell => cell.MaxUserId, maxUser)
            .SetProperty(cell => cell.MaxGroupId, maxGroup)
            .SetProperty(cell => cell.LastSerial, lastSerial)) == 1;
    }

    /// <summary>Stages what the changes come to in all, so that each row is written at most once.</summary>
    public static void Stage(this CellContext context, Cell before, Cell after, IReadOnlyList<Change> changes)
    {
        foreach (var id in changes.SelectMany(change => change.Entries).Select(entry => entry.Id).Distinct())
        {
            var (old, now) = (before.Find(id), after.Find(id));
            if (old != now && (now ?? old) is { } entry)
                context.Entry(EntryRow.From(entry)).State = old is null ? EntityState.Added : now is null ? EntityState.Deleted : EntityState.Modified;
            if (after.Retired.Contains(id) && !before.Retired.Contains(id))
                context.Add(new RetiredRow(id.Value));
        }

        foreach (var (group, member) in changes.OfType<MembershipChange>().Select(change => (change.Group.Id, change.Member.Id)).Distinct())
        {
            var (was, @is) = (before.MembersOf(group).Contains(member), after.MembersOf(group).Contains(member));
            if (was != @is)
                context.Entry(new MembershipRow(group.Value, member.Value)).State = @is ? EntityState.Added : EntityState.Deleted;
        }
    }

    private static void Seed(CellContext context)
    {
        var cell = Cell.Initial;
        context.Add(new CellRow { MaxUserId = cell.MaxIds.User, MaxGroupId = cell.MaxIds.Group, LastSerial = cell.LastSerial });
        context.AddRange(cell.Entries.Select(EntryRow.From));
        try
        {
            context.SaveChanges();
        }
        catch (DbUpdateException)
        {
            // Another node may have started at the same moment.
            if (!context.Cell.Any())
                throw;
        }
        finally
        {
            context.ChangeTracker.Clear();
        }
    }
}
