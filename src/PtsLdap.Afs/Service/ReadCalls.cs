using PtsLdap.Rx;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Service;

/// <summary>Answers the calls that only read.</summary>
internal static class ReadCalls
{
    private const int EntriesPerPage = 500;
    private const int OwnedPerPage = 5_000;
    private const int EntrySize = Protocol.WordSize * Protocol.WordsInEntry;

    // This is the last word of a list of ids, and says that the list is complete.
    private const int ListNotCutShort = 0;

    public static Outcome Answer(Opcode opcode, ref XdrReader xdr, CellView view, LocalRealms realms, Policy policy) =>
        opcode switch
        {
            Opcode.NameToID => NameToId(ref xdr, view, realms),
            Opcode.IDToName => IdToName(ref xdr, view),
            Opcode.GetCPS => WholeList(view.CpsOf(xdr.ReadId())),
            Opcode.GetCPS2 => GetCpsWithHost(ref xdr, view),
            Opcode.GetHostCPS => WholeList(view.CpsOfHost((uint)xdr.ReadInt())),
            Opcode.ListElements => WholeList(view.Membership(xdr.ReadId())),
            Opcode.ListSuperGroups when policy.NestedGroups => WholeList(view.Groups(xdr.ReadId())),
            Opcode.IsAMemberOf => IsAMemberOf(ref xdr, view),
            Opcode.ListMax => ListMax(view),
            Opcode.ListEntry => ListEntry(ref xdr, view),
            Opcode.ListOwned => ListOwned(ref xdr, view),
            Opcode.ListEntries => ListEntries(ref xdr, view),

            // WhereIsIt, DumpEntry and UpdateEntry end here too. They deal with ubik's file, and this server has none.
            _ => Outcome.Abort(RxCode.UnknownOpcode),
        };

    private static Outcome NameToId(ref XdrReader xdr, CellView view, LocalRealms realms)
    {
        var count = xdr.ReadCount(Protocol.MaxList, bytesPerItem: Protocol.NameSizeOnWire);
        var reply = new XdrWriter(Protocol.WordSize * (count + 1)).Write(count);
        Span<byte> field = stackalloc byte[Protocol.NameSize];
        for (var i = 0; i < count; i++)
        {
            xdr.ReadCharacters(field);
            var found = Protocol.NameIn(field) is { } name ? view.IdOf(name, realms) : null;

            // The protocol answers an unknown name with the id of anonymous.
            var id = found ?? EntryId.Anonymous;
            reply.Write(id.Value);
        }

        return reply;
    }

    private static Outcome IdToName(ref XdrReader xdr, CellView view)
    {
        var count = xdr.ReadCount(Protocol.MaxList, bytesPerItem: Protocol.WordSize);
        if (count == 0)
        {
            return new XdrWriter().Write(count);
        }

        var ids = new EntryId[count];
        for (var i = 0; i < ids.Length; i++)
        {
            ids[i] = xdr.ReadId();
        }

        var nameOf = view.Names();
        if (nameOf.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        return new NameList(ids, Array.ConvertAll(ids, nameOf.Value.Invoke));
    }

    private static Outcome GetCpsWithHost(ref XdrReader xdr, CellView view)
    {
        var id = xdr.ReadId();
        var host = (uint)xdr.ReadInt();
        return WholeList(view.CpsOf(id, host));
    }

    private static Outcome IsAMemberOf(ref XdrReader xdr, CellView view)
    {
        var member = xdr.ReadId();
        var group = xdr.ReadId();
        var isMember = view.IsMember(member, group);
        if (isMember.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        return new XdrWriter().Write(isMember.Value ? 1 : 0);
    }

    private static Outcome ListMax(CellView view)
    {
        var maxIds = view.MaxIds();
        if (maxIds.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        return new XdrWriter().Write(maxIds.Value.User).Write(maxIds.Value.Group);
    }

    private static Outcome ListEntry(ref XdrReader xdr, CellView view)
    {
        var details = view.Examine(xdr.ReadId());
        if (details.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        var reply = new XdrWriter(EntrySize);
        WriteEntry(reply, details.Value);
        return reply;
    }

    /// <summary>
    /// The client sends back the last word of each page until it is 0. That word is the last id sent.
    /// </summary>
    private static Outcome ListOwned(ref XdrReader xdr, CellView view)
    {
        var owner = xdr.ReadId();
        var lastSent = xdr.ReadId();
        var owned = view.Owned(owner);
        if (owned.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        // Only groups are owned, so a word that is not negative asks for the first page.
        EntryId? after = lastSent.Value < 0 ? lastSent : null;

        // One id more than a page holds shows whether another page follows.
        var ids = owned.Value.After(after).Take(OwnedPerPage + 1).ToList();
        if (ids.Count <= OwnedPerPage)
        {
            return IdListReply(ids, lastWord: Protocol.NoMoreOwned);
        }

        var page = ids[..OwnedPerPage];
        return IdListReply(page, lastWord: page[^1].Value);
    }

    /// <summary>
    /// The client sends back the last word of each page until it is -1. That word is the serial of the last entry sent.
    /// </summary>
    private static Outcome ListEntries(ref XdrReader xdr, CellView view)
    {
        var kinds = xdr.ReadInt();
        var afterSerial = xdr.ReadInt();
        var wantsUsers = (kinds & Protocol.ListUsersBit) != 0;
        var wantsGroups = (kinds & Protocol.ListGroupsBit) != 0;
        var answer = view.Entries(wantsUsers, wantsGroups, afterSerial);
        if (answer.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        // One entry more than a page holds shows whether another page follows.
        var entries = answer.Value.Take(EntriesPerPage + 1).ToList();
        var hasMore = entries.Count > EntriesPerPage;
        var count = Math.Min(entries.Count, EntriesPerPage);
        var reply = StartList(count, EntrySize);
        for (var i = 0; i < count; i++)
        {
            WriteEntry(reply, entries[i]);
        }

        return reply.Write(hasMore ? entries[count - 1].Entry.Serial : Protocol.NoMoreEntries);
    }

    /// <summary>A list of ids, and then the word that says whether it is cut short.</summary>
    /// <remarks>
    /// A list that is too long is refused, and never cut short. A part of a CPS could lack the group that a negative
    /// right names, and so grant what the ACL denies.
    /// </remarks>
    private static Outcome WholeList(Answer<IdSet> ids)
    {
        if (ids.IsRefused(out var refusal))
        {
            return Abort(refusal);
        }

        if (ids.Value.Count > Protocol.MaxList)
        {
            return Outcome.Abort((int)RefusalCode.TooMany);
        }

        return IdListReply(ids.Value, lastWord: ListNotCutShort);
    }

    private static XdrWriter IdListReply(IReadOnlyCollection<EntryId> ids, int lastWord)
    {
        var reply = StartList(ids.Count, itemSize: Protocol.WordSize);
        foreach (var id in ids)
        {
            reply.Write(id.Value);
        }

        return reply.Write(lastWord);
    }

    /// <summary>Writes a count, into a reply that has room for the items and for one word after them.</summary>
    private static XdrWriter StartList(int count, int itemSize)
    {
        var capacity = Protocol.WordSize + (count * itemSize) + Protocol.WordSize;
        return new XdrWriter(capacity).Write(count);
    }

    private static void WriteEntry(XdrWriter reply, EntryDetails details)
    {
        var entry = details.Entry;
        reply.Write(details.Flags.Bits);
        reply.Write(entry.Id.Value);
        reply.Write(entry.Owner.Value);
        reply.Write(entry.Creator.Value);
        reply.Write(entry.GroupQuota ?? 0);
        reply.Write(entry.ForeignCount);
        reply.Write(details.MembershipCount);
        for (var i = 0; i < Protocol.EntryReservedWords; i++)
        {
            reply.Write(0);
        }

        reply.WriteCharacters(entry.Name.Bytes, Protocol.NameSize);
    }

    private static Outcome Abort(Refusal refusal) => Outcome.Abort((int)refusal.Code);
}
