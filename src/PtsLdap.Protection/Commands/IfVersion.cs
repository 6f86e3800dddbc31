namespace PtsLdap.Protection.Commands;

/// <summary>
/// Carries out a command only if what it changes has one of some versions, so that one writer does not undo another.
/// For a command about members that is <see cref="CellView.MembersVersion"/>, and for any other
/// <see cref="CellView.FieldsVersion"/>.
/// </summary>
public sealed record IfVersion(IReadOnlyList<string> Accepted, Command Command) : Command
{
    public override EntryId Target => Command.Target;

    public override int CountAdditions(Cell cell) => Command.CountAdditions(cell);

    internal override Refusal? WriteTo(Draft draft)
    {
        var view = new CellView(draft.Cell, draft.Policy, draft.Caller);
        var isAboutMembers = Command is MembershipCommand or SetMembers;
        var version = isAboutMembers ? view.MembersVersion(Target) : view.FieldsVersion(Target);
        var refusal = Command.WriteTo(draft) ?? version.Refusal;
        if (refusal is not null)
        {
            return refusal;
        }

        // A request that is repeated after its answer was lost finds its own result, and changes nothing.
        if (draft.Changes.Count == 0 || Accepted.Contains(version.Value))
        {
            return null;
        }

        var subject = isAboutMembers ? "The members have" : "The entry has";
        return new Refusal(RefusalCode.Inconsistent, $"{subject} changed since you read that version. Read it again.")
        {
            IsOutdated = true,
        };
    }
}
