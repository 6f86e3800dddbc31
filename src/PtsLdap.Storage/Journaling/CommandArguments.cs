namespace PtsLdap.Storage.Journaling;

/// <summary>The arguments of a refused command, as its journal row records them.</summary>
/// <param name="Entry">The entry that the command is about.</param>
/// <param name="Other">The member or the owner that the command names.</param>
/// <param name="RequestedValues">The other arguments. They are stored as JSON.</param>
internal readonly record struct CommandArguments(NamedId? Entry, NamedId? Other = null, object? RequestedValues = null)
{
    public static CommandArguments Of(Command command, Cell cell)
    {
        var target = NamedId.Of(cell, command.Target);
        return command switch
        {
            CreateUser create => new(NewEntry(create.Id, create.Name)),
            CreateGroup create => new(NewEntry(create.Id, create.Name), NamedIdIfGiven(cell, create.Owner)),
            SetMembershipEnd end => new(target, NamedId.Of(cell, end.Member), new { end.Until }),
            MembershipCommand membership => new(target, NamedId.Of(cell, membership.Member)),
            ChangeEntry change => new(target, NamedIdIfGiven(cell, change.Owner), ValuesOf(change)),
            SetFields set => new(target, RequestedValues: ValuesOf(set)),
            SetMaxIds set => new(Entry: null, RequestedValues: new { set.User, set.Group }),
            RestoreGroup restore => new(NamedId.Of(restore.Group.Ref)),
            _ => new(target),
        };
    }

    private static NamedId NewEntry(EntryId? id, EntryName name) => new(id?.Value, name.ToString());

    private static NamedId? NamedIdIfGiven(Cell cell, EntryId id) => id == EntryId.None ? null : NamedId.Of(cell, id);

    private static object ValuesOf(ChangeEntry change)
    {
        var name = change.Name.IsEmpty ? null : change.Name.ToString();
        int? id = change.NewId == EntryId.None ? null : change.NewId.Value;
        return new { Name = name, Id = id };
    }

    private static object ValuesOf(SetFields set) =>
        new
        {
            Flags = set.Flags?.ToString(),
            set.GroupQuota,
            set.ForeignCount,
        };
}
