using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Service;

/// <summary>Turns the calls that change the cell into commands.</summary>
/// <remarks>
/// Each method reads all of its arguments, in their order on the wire, before it judges any. A request that is cut
/// short is then always reported as unreadable.
/// </remarks>
internal static class ChangeCalls
{
    // These bits of the mask of SetFieldsEntry choose the quotas. Its lowest byte chooses among the privacy flags.
    private const int GroupQuotaBit = 1 << 31;
    private const int ForeignCountBit = 1 << 30;

    private const int UserKind = 0;

    private static readonly Refusal NameTooLong = new(
        RefusalCode.BadName,
        $"A name has at most {EntryName.MaxBytes} bytes."
    );

    /// <summary>Reads the command that a call asks for, or refuses arguments that no command can express.</summary>
    /// <returns>Null if the opcode is not that of a change. Nothing has then been read.</returns>
    public static Answer<Command>? TryReadCommand(Opcode opcode, ref XdrReader xdr) =>
        opcode switch
        {
            Opcode.INewEntry => ReadNewEntryWithId(ref xdr),
            Opcode.NewEntry => ReadNewEntry(ref xdr),
            Opcode.Delete => new DeleteEntry(xdr.ReadId()),
            Opcode.AddToGroup => ReadAddToGroup(ref xdr),
            Opcode.RemoveFromGroup => ReadRemoveFromGroup(ref xdr),
            Opcode.ChangeEntry => ReadChangeEntry(ref xdr),
            Opcode.SetMax => ReadSetMax(ref xdr),
            Opcode.SetFieldsEntry => ReadSetFields(ref xdr),
            _ => (Answer<Command>?)null,
        };

    /// <summary>Gives null for a name that is too long.</summary>
    private static EntryName? ReadName(ref XdrReader xdr) => Protocol.NameIn(xdr.ReadString(Protocol.NameSize));

    private static Answer<Command> ReadNewEntryWithId(ref XdrReader xdr)
    {
        var name = ReadName(ref xdr);
        var id = xdr.ReadId();
        var owner = xdr.ReadId();
        if (id == EntryId.None)
        {
            return Refusal.Denied("The id 0 is nobody's.");
        }

        return CreateEntry(name, isGroup: id.Value < 0, id, owner);
    }

    private static Answer<Command> ReadNewEntry(ref XdrReader xdr)
    {
        var name = ReadName(ref xdr);
        var kind = xdr.ReadInt();
        var owner = xdr.ReadId();
        if (kind is UserKind or Protocol.GroupBit)
        {
            return CreateEntry(name, isGroup: kind == Protocol.GroupBit, id: null, owner);
        }

        if ((kind & Protocol.ForeignBit) != 0)
        {
            return Refusal.Denied("A foreign user is created as a user whose name has a realm.");
        }

        return new Refusal(RefusalCode.BadArgument, "An entry is a user or a group.");
    }

    private static Answer<Command> CreateEntry(EntryName? name, bool isGroup, EntryId? id, EntryId owner)
    {
        if (name is null)
        {
            return NameTooLong;
        }

        if (isGroup)
        {
            return new CreateGroup(name.Value, owner, id);
        }

        if (owner == EntryId.Anonymous)
        {
            return Refusal.Denied("Anonymous owns nothing.");
        }

        return new CreateUser(name.Value, id) { NamesOwner = owner != EntryId.None };
    }

    private static AddMember ReadAddToGroup(ref XdrReader xdr)
    {
        var member = xdr.ReadId();
        var group = xdr.ReadId();
        return new AddMember(group, member);
    }

    private static RemoveMember ReadRemoveFromGroup(ref XdrReader xdr)
    {
        var member = xdr.ReadId();
        var group = xdr.ReadId();
        return new RemoveMember(group, member);
    }

    private static Answer<Command> ReadChangeEntry(ref XdrReader xdr)
    {
        var id = xdr.ReadId();
        var name = ReadName(ref xdr);
        var owner = xdr.ReadId();
        var newId = xdr.ReadId();
        if (name is null)
        {
            return NameTooLong;
        }

        return new ChangeEntry(id, name.Value, owner, newId);
    }

    private static SetMaxIds ReadSetMax(ref XdrReader xdr)
    {
        var value = xdr.ReadInt();
        var kind = xdr.ReadInt();
        var isForGroups = (kind & Protocol.GroupBit) != 0;
        return isForGroups ? new SetMaxIds(Group: value) : new SetMaxIds(User: value);
    }

    private static SetFields ReadSetFields(ref XdrReader xdr)
    {
        var id = xdr.ReadId();
        var mask = xdr.ReadInt();
        var flags = xdr.ReadInt();
        var groupQuota = xdr.ReadInt();
        var foreignCount = xdr.ReadInt();
        var flagMask = (byte)mask;
        return new SetFields(
            id,
            Flags: flagMask != 0 ? new PrivacyFlags((byte)flags) : null,
            GroupQuota: (mask & GroupQuotaBit) != 0 ? groupQuota : null,
            ForeignCount: (mask & ForeignCountBit) != 0 ? foreignCount : null,
            flagMask
        );
    }
}
