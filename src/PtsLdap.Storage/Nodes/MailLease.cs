namespace PtsLdap.Storage.Nodes;

/// <summary>The lease on sending mail. Its holder keeps it while the store is away, so that someone tells of that.</summary>
public sealed class MailLease(Cluster cluster, TimeProvider time) : StoredLease("mail-lease", cluster, time)
{
    private protected override bool MayWork(bool isOurs, TimeSpan unchangedFor) => isOurs;
}
