namespace PtsLdap.Sync.Running;

/// <summary>What a <see cref="SyncWorker"/> does next.</summary>
internal enum WorkerStep
{
    /// <summary>Runs the job on what has changed. This answers no request, even if the run becomes full.</summary>
    PartialRun,

    /// <summary>Runs the job on everything, and answers the accepted requests. Partial runs wait meanwhile.</summary>
    FullRun,

    /// <summary>Starts a <see cref="ReadAhead"/>: the first half of a full run that delays no partial run.</summary>
    StartReadAhead,

    /// <summary>Waits for that read, runs the job on what it found, and answers the accepted requests.</summary>
    FinishReadAhead,
}
