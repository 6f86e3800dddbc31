namespace PtsLdap.Features.Recovery;

/// <summary>Whether the store has gone back in time, and what is known of it.</summary>
/// <param name="NeedsAttention">Whether it has, and no administrator has acknowledged that.</param>
/// <param name="LostRows">How many lost rows of the journal are kept.</param>
/// <param name="Summary">What happened last, in sentences.</param>
public sealed record RecoveryStatus(bool NeedsAttention, int LostRows, IReadOnlyList<string> Summary);

/// <summary>A request to make lost changes again.</summary>
/// <param name="RemovalsOnly">Whether to replay only what takes rights away.</param>
/// <param name="DryRun">Whether only to say what would be done.</param>
/// <param name="Except">Lost rows to leave out.</param>
public sealed record ReplayRequest(
    bool RemovalsOnly = false,
    bool DryRun = false,
    IReadOnlyList<SeqRange>? Except = null
);

/// <summary>The rows of the journal from one number to another, both included.</summary>
public sealed record SeqRange(long First, long Last);
