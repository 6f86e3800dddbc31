namespace PtsLdap.Features.Audit;

/// <summary>Lets auditors read the journal.</summary>
public sealed class AuditTrail(StoreReader store, Journal journal, TimeProvider time)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(20);

    public Answer<Journal> OpenFor(Caller caller) =>
        store.ViewFor(caller).AuditorsOnly("read the audit trail") ?? Answer.Of(journal);

    /// <summary>Waits, for a limited time, until the journal goes beyond a row. Only an auditor is kept waiting.</summary>
    public Task WaitForRowsAsync(Caller caller, long after, CancellationToken cancellation) =>
        store.ViewFor(caller).IsAuditor
            ? store.NewerThan(after).WaitAtMostAsync(LongestWait, time, cancellation)
            : Task.CompletedTask;
}
