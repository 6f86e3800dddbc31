using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Moving;

/// <summary>When a backup was last taken with this node's data folder.</summary>
public sealed class LastBackup(NodeFiles files, TimeProvider time)
{
    public const string Check = "backup";

    // One daily backup may fail without an alarm.
    private static readonly TimeSpan MaxAge = TimeSpan.FromHours(50);

    /// <summary>Null if none was.</summary>
    public TimeSpan? Age =>
        time.GetUtcNow()
        - TimeText.TryParsePoint(PrivateFile.TryRead(files.BackupTimeFile)?.Trim() ?? "", DateTimeKind.Utc);

    public void Record() => PrivateFile.Write(files.BackupTimeFile, $"{TimeText.Show(time.GetUtcNow().UtcDateTime)}\n");

    /// <summary>A site may back up its database in another way, so that none was ever taken is no fault.</summary>
    public Finding ToFinding()
    {
        if (Age is not { } age)
        {
            return Finding.Well(Check, "none has been taken on this node; 'ptsldap backup' takes one");
        }

        var hours = Math.Max(0, (int)age.TotalHours);
        return age <= MaxAge
            ? Finding.Well(Check, $"the last one is {hours} h old")
            : Finding.Warning(Check, $"The last backup is {age.Days} days old. See: systemctl status ptsldap-backup");
    }
}
