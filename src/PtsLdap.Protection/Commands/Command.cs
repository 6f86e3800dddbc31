using PtsLdap.Protection.Mirroring;

namespace PtsLdap.Protection.Commands;

/// <summary>A request to change the cell.</summary>
/// <remarks>
/// A command can be wrong in several ways at once. The checks are ordered so that it is then refused with the same code
/// as in OpenAFS.
/// </remarks>
public abstract record Command
{
    /// <summary>The entry that the command is about, or <see cref="EntryId.None"/>.</summary>
    public abstract EntryId Target { get; }

    /// <summary>How many members it adds at most. It is quick, so that the cost is known before the command is decided.</summary>
    public virtual int CountAdditions(Cell cell) => this is AddMember or SetMembershipEnd ? 1 : 0;

    /// <summary>Decides the command. Pure: the same arguments give the same answer, and nothing is changed.</summary>
    public Answer<Decision> Decide(Cell cell, Policy policy, Caller caller)
    {
        if (ActingId(cell, policy, caller) is not { } id)
        {
            return Rights.UnknownCaller;
        }

        if (policy.IsShadow && this is not MirrorCommand)
        {
            return Refusal.Denied("This server is a shadow of ptserver. Make the change there, with OpenAFS's pts.");
        }

        var draft = new Draft(cell, policy, caller, id);
        var refusal = caller.Scope?.CheckTarget(Target, cell, policy)
            ?? WriteTo(draft)
            ?? caller.Scope?.CheckChanges(Target, draft.Changes);
        if (refusal is not null)
        {
            return refusal;
        }

        var subject = draft.Cell.Find(draft.AssignedId ?? Target);
        return new Decision(draft.Cell, draft.Changes, subject);
    }

    /// <summary>The id whose rights the command is decided with, or null if the caller may not act at all.</summary>
    internal virtual EntryId? ActingId(Cell cell, Policy policy, Caller caller) => caller.IdIn(cell, policy);

    /// <summary>Adds the command's changes to the draft. If it refuses, the draft is thrown away.</summary>
    internal abstract Refusal? WriteTo(Draft draft);
}
