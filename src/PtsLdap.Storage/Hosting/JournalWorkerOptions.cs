namespace PtsLdap.Storage.Hosting;

/// <summary>What the audit log and journal retention need to know, besides <see cref="StoreSettings"/>.</summary>
internal sealed class JournalWorkerOptions
{
    public string AuditFolder { get; set; } = "";

    /// <summary>Whether this node is set to publish, so that the journal is kept for the publisher.</summary>
    public bool Publishes { get; set; }
}
