namespace PtsLdap.Protection;

/// <summary>What an accepted command does.</summary>
/// <param name="Subject">The entry that it made or changed, as it is afterwards; null if there is none.</param>
public sealed record Decision(Cell After, IReadOnlyList<Change> Changes, Entry? Subject);

/// <summary>A request to change the cell.</summary>
/// <remarks>Where a command is wrong in several ways, the order of its checks picks the code that OpenAFS gives.</remarks>
public abstract record Command
{
    /// <summary>The entry that the command is about, or <see cref="EntryId.None"/>.</summary>
    public abstract EntryId Target { get; }

    /// <summary>Decides the command. Pure: the same arguments give the same answer, and nothing is changed.</summary>
    public Answer<Decision> Decide(Cell cell, Policy policy, Caller caller)
    {
        if (ActingId(cell, policy, caller) is not { } id)
        {
            return Rights.Unknown;
        }

        var draft = new Draft(cell, policy, caller, id);
        return WriteTo(draft)
            ?? Answer.Of(new Decision(draft.Cell, draft.Changes, draft.Cell.Find(draft.Subject ?? Target)));
    }

    internal virtual EntryId? ActingId(Cell cell, Policy policy, Caller caller) => caller.IdIn(cell);

    /// <summary>Adds the command's changes to the draft, or refuses, in which case the draft is thrown away.</summary>
    internal abstract Refusal? WriteTo(Draft draft);
}
