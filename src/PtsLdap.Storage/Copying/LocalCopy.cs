using PtsLdap.Storage.Guarding;

namespace PtsLdap.Storage.Copying;

/// <summary>When a node last knew that it had all of the store. The names are stored.</summary>
internal sealed record Confirmation(long Version, DateTime Time);

/// <summary>The cell as a node had it when it stopped, from its own data folder.</summary>
/// <param name="Age">For how long it has not been known to be up to date.</param>
internal sealed record LocalCopy(Snapshot Snapshot, TimeSpan Age)
{
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan UnknownAge = TimeSpan.FromDays(TimeText.MaxDays);

    /// <summary>
    /// Gives null unless the files hold all that the node has ever seen. An older cell would bring back rights that the
    /// node itself had taken away.
    /// </summary>
    public static LocalCopy? TryRead(NodeFiles files, TimeProvider time)
    {
        try
        {
            if (files.LastSeen() is not { } seen || !File.Exists(files.CopyFile))
            {
                return null;
            }

            var saved = CopyFormat.Read(File.ReadAllBytes(files.CopyFile));
            if (saved is null || saved.CellId != seen.CellId || BringUpTo(seen, saved, files) is not { } snapshot)
            {
                return null;
            }

            return new LocalCopy(snapshot, AgeOf(snapshot, files, time));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }

    /// <summary>After a crash the file is some seconds behind, and the audit log has the rest.</summary>
    private static Snapshot? BringUpTo(SeenState seen, Snapshot saved, NodeFiles files)
    {
        var seenPosition = new JournalPosition(seen.Version, seen.Stamp);
        if (seen.AuditedTime is not null || saved.Version >= seen.Version)
        {
            return saved.Position == seenPosition ? saved : null;
        }

        var audit = new AuditFolder(files.AuditFolder);
        var records = audit.Days().TakeLast(2).SelectMany(audit.RecordsOf).Where(record => record.Seq > saved.Version);
        var snapshot = saved;
        foreach (var record in records.TakeWhile(record => record.Seq <= seen.Version))
        {
            var changesMoreThanCell = Rollback.IsOne(record.Event) || record.Event == JournalEvent.LossAcknowledged;
            if (record.Seq != snapshot.Version + 1 || changesMoreThanCell)
            {
                return null;
            }

            var cell = ChangeFormat.Read(record) is { } change ? snapshot.Cell.Apply(change) : snapshot.Cell;
            snapshot = snapshot with { Cell = cell, Position = new JournalPosition(record.Seq, seen.Stamp) };
        }

        return snapshot.Position == seenPosition ? snapshot : null;
    }

    private static TimeSpan AgeOf(Snapshot snapshot, NodeFiles files, TimeProvider time)
    {
        var confirmation = JsonSerializer.Deserialize<Confirmation>(File.ReadAllBytes(files.ConfirmationFile));
        if (confirmation is null || confirmation.Version > snapshot.Version)
        {
            return UnknownAge;
        }

        // A clock that has been set back tells nothing.
        var age = time.GetUtcNow().UtcDateTime - confirmation.Time;
        return age < -ClockTolerance ? UnknownAge : age.Duration();
    }
}
