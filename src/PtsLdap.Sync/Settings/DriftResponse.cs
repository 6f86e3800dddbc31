namespace PtsLdap.Sync.Settings;

/// <summary>What publishing does about drift, which is an edit that someone else made to a published entry.</summary>
public enum DriftResponse
{
    /// <summary>It changes the entry back.</summary>
    Undo,

    /// <summary>It leaves the edit, and reports it as a <see cref="SyncProblem"/>.</summary>
    Report,
}
