namespace PtsLdap.Sync.Running;

/// <summary>Where a <see cref="SyncWorker"/> stands between two steps.</summary>
internal enum WorkerState
{
    /// <summary>The worker has just started, or its latest run failed. Only a full run can be trusted.</summary>
    NeedsFullRun,

    /// <summary>The latest run succeeded, so partial runs are enough until a full run is due or requested.</summary>
    UpToDate,

    /// <summary>A <see cref="ReadAhead"/> has been started, and partial runs go on beside it.</summary>
    ReadingAhead,

    /// <summary>A partial run failed beside a <see cref="ReadAhead"/>. A full run must follow that read.</summary>
    FailedWhileReadingAhead,
}
