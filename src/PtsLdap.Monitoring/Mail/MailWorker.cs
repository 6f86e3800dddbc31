using PtsLdap.Storage.Nodes;

namespace PtsLdap.Monitoring.Mail;

/// <summary>Sends the mail, while this node holds the lease on that. What could not be sent is sent later.</summary>
public sealed class MailWorker(
    OperatorAlerts alerts,
    OwnerDigests digests,
    MailLease lease,
    Func<LocalRealms> realms,
    TimeProvider time,
    ILogger log
) : Worker(MailServer.Check, Interval, time, log)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    protected override Task WorkAsync(CancellationToken stopping) =>
        lease.WorkIfHeldAsync(SendDuringTermAsync, stopping);

    /// <summary>A server may block a client that calls every second with a wrong password.</summary>
    protected override bool IsRetriedSoon(Exception fault) => false;

    protected override bool TakesNodeOutOfService(Exception fault) => false;

    private async Task SendDuringTermAsync(CancellationToken term)
    {
        alerts.Load();
        while (true)
        {
            var sender = $"PtsLdap {realms().CellName}".TrimEnd();
            await alerts.SendAsync(sender, term);
            await digests.SendAsync(sender, term);
            NoteWell();
            await Task.Delay(Interval, Time, term);
        }
    }
}
