namespace PtsLdap.Protection.Mirroring;

/// <summary>
/// A step towards making the cell equal to another server's. That server has applied the rules already, so none is
/// applied here, and only the superuser may ask.
/// </summary>
/// <param name="Source">
/// The other server's cell. An entry is the same if it has the same id, as it is to an ACL.
/// </param>
public abstract record MirrorCommand(Cell Source) : Command
{
    public override EntryId Target => EntryId.None;

    /// <summary>The commands that make the cell equal to the source. Each needs a commit of its own.</summary>
    public static IReadOnlyList<MirrorCommand> StepsTo(Cell source) =>
        [new FreeTakenNames(source), new MirrorCell(source)];

    internal override EntryId? ActingId(Cell cell, Policy policy, Caller caller) =>
        caller == Caller.Superuser ? EntryId.Administrators : null;
}
