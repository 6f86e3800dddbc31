namespace PtsLdap.Protection.Recovery;

/// <summary>A change that the store has lost, with the number that its row had in the journal.</summary>
public sealed record LostChange(long Seq, Change Change)
{
    /// <summary>Whether the deletion of a group has made it, as when that removes a member.</summary>
    public bool IsPartOfDeletion { get; init; }
}
