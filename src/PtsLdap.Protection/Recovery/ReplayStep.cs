namespace PtsLdap.Protection.Recovery;

/// <summary>What a replay does with one lost change.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<ReplayOutcome>))]
public enum ReplayOutcome
{
    Replayed,

    /// <summary>The cell is as the change would leave it.</summary>
    AlreadyDone,

    /// <summary>The group follows the directory, which decides its members.</summary>
    LeftToSync,

    /// <summary>Only removals were asked for, and this change may give rights.</summary>
    NotARemoval,

    /// <summary>The change cannot be made, or would undo a newer one.</summary>
    Conflict,
}

/// <summary>One step of a replay. It sums up the lost changes of one entry, or of one membership.</summary>
/// <param name="Seq">The number of the last of those changes.</param>
/// <param name="Reason">Why it is a conflict.</param>
public sealed record ReplayStep(long Seq, string Change, ReplayOutcome Outcome, string? Reason = null);
