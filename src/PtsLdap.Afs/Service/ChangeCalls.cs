namespace PtsLdap.Afs;

/// <summary>Turns the calls that change the cell into commands.</summary>
internal static class ChangeCalls
{
    private const int GroupQuotaBit = 1 << 31;
    private const int ForeignCountBit = 1 << 30;

    private static readonly Refusal TooLong = new(
        RefusalCode.BadName,
        $"A name has at most {EntryName.MaxBytes} bytes."
    );

    /// <summary>Null for a call that changes nothing; a refusal for one whose arguments no command can express.</summary>
    public static Answer<Command>? Read(Opcode opcode, ref XdrReader xdr) =>
        opcode switch
        {
            Opcode.INewEntry => WithId(Name(ref xdr), Id(ref xdr), Id(ref xdr)),
            Opcode.NewEntry => WithKind(Name(ref xdr), xdr.ReadInt(), Id(ref xdr)),
            Opcode.Delete => new DeleteEntry(Id(ref xdr)),
            Opcode.AddToGroup => new AddMember(Member: Id(ref xdr), Group: Id(ref xdr)),
            Opcode.RemoveFromGroup => new RemoveMember(Member: Id(ref xdr), Group: Id(ref xdr)),
            Opcode.ChangeEntry => Change(Id(ref xdr), Name(ref xdr), Id(ref xdr), Id(ref xdr)),
            Opcode.SetMax => Max(xdr.ReadInt(), xdr.ReadInt()),
            Opcode.SetFieldsEntry => Fields(Id(ref xdr), xdr.ReadInt(), xdr.ReadInt(), xdr.ReadInt(), xdr.ReadInt()),
            _ => (Answer<Command>?)null,
        };

    private static EntryId Id(ref XdrReader xdr) => new(xdr.ReadInt());

    private static EntryName? Name(ref XdrReader xdr) => Protocol.NameIn(xdr.ReadString(Protocol.NameSize));

    private static Answer<Command> WithId(EntryName? name, EntryId id, EntryId owner) =>
        id == EntryId.None ? Refusal.Denied("The id 0 is nobody's.") : Create(name, isGroup: id.Value < 0, id, owner);

    private static Answer<Command> WithKind(EntryName? name, int kind, EntryId owner) =>
        kind switch
        {
            0 or Protocol.GroupBit => Create(name, isGroup: kind != 0, null, owner),
            _ when (kind & Protocol.ForeignBit) != 0 => Refusal.Denied(
                "A foreign user is created as a user whose name has a realm."
            ),
            _ => new Refusal(RefusalCode.BadArgument, "An entry is a user or a group."),
        };

    private static Answer<Command> Create(EntryName? given, bool isGroup, EntryId? id, EntryId owner) =>
        given is not { } name ? TooLong
        : isGroup ? new CreateGroup(name, owner, id)
        : owner == EntryId.Anonymous ? Refusal.Denied("Anonymous owns nothing.")
        : new CreateUser(name, id);

    private static Answer<Command> Change(EntryId id, EntryName? given, EntryId owner, EntryId newId) =>
        given is { } name ? new ChangeEntry(id, name, owner, newId) : TooLong;

    private static SetMaxIds Max(int value, int kind) =>
        (kind & Protocol.GroupBit) != 0 ? new SetMaxIds(Group: value) : new SetMaxIds(User: value);

    private static SetFields Fields(EntryId id, int mask, int flags, int groupQuota, int foreignCount) =>
        new(
            id,
            (byte)mask != 0 ? new PrivacyFlags((byte)flags) : null,
            (mask & GroupQuotaBit) != 0 ? groupQuota : null,
            (mask & ForeignCountBit) != 0 ? foreignCount : null,
            (byte)mask
        );
}
