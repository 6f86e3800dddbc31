namespace PtsLdap.Afs;

/// <summary>Answers the calls that only read.</summary>
internal static class ReadCalls
{
    private const int EntriesPerPage = 500;
    private const int OwnedPerPage = 5_000;
    private const int ListUsers = 1;
    private const int ListGroups = 2;

    public static Outcome Answer(Opcode opcode, ref XdrReader xdr, CellView view, LocalRealms realms, Policy policy) =>
        opcode switch
        {
            Opcode.NameToID => NameToId(ref xdr, view, realms),
            Opcode.IDToName => IdToName(ref xdr, view),
            Opcode.GetCPS => List(view.CpsOf(Id(ref xdr))),
            Opcode.GetCPS2 => List(view.CpsOf(Id(ref xdr), (uint)xdr.ReadInt())),
            Opcode.GetHostCPS => List(view.CpsOfHost((uint)xdr.ReadInt())),
            Opcode.ListElements => List(view.Membership(Id(ref xdr))),
            Opcode.ListSuperGroups when policy.NestedGroups => List(view.Groups(Id(ref xdr))),
            Opcode.IsAMemberOf => Reply(view.IsMember(Id(ref xdr), Id(ref xdr)), static yes =>
                new XdrWriter().Write(yes ? 1 : 0)
            ),
            Opcode.ListMax => Reply(view.MaxIds(), static max => new XdrWriter().Write(max.User).Write(max.Group)),
            Opcode.ListEntry => Reply(view.Examine(Id(ref xdr)), static details => Write(new XdrWriter(512), details)),
            Opcode.ListOwned => ListOwned(view.Owned(Id(ref xdr)), after: xdr.ReadInt()),
            Opcode.ListEntries => ListEntries(view, kinds: xdr.ReadInt(), afterSerial: xdr.ReadInt()),

            // WhereIsIt, DumpEntry and UpdateEntry are among these: they deal in places within ubik's file, and there is none.
            _ => Outcome.Abort(RxCode.UnknownOpcode),
        };

    private static EntryId Id(ref XdrReader xdr) => new(xdr.ReadInt());

    private static Outcome Reply<T>(Answer<T> answer, Func<T, Outcome> write) =>
        answer.IsRefused(out var refusal) ? Outcome.Abort((int)refusal.Code) : write(answer.Value);

    /// <summary>A list, and the word that once said whether it was cut short. Part of a CPS could grant what a negative right denies, so it never is.</summary>
    private static Outcome List(Answer<IdSet> answer) =>
        Reply(answer, static ids =>
            ids.Count > Protocol.MaxList ? Outcome.Abort((int)RefusalCode.TooMany) : Write(ids).Write(0)
        );

    private static XdrWriter Write(IReadOnlyCollection<EntryId> ids)
    {
        var reply = new XdrWriter(4 * (ids.Count + 2)).Write(ids.Count);
        foreach (var id in ids)
        {
            reply.Write(id.Value);
        }

        return reply;
    }

    private static XdrWriter Write(XdrWriter reply, EntryDetails details)
    {
        var entry = details.Entry;
        ReadOnlySpan<int> fields =
        [
            details.Flags.Bits,
            entry.Id.Value,
            entry.Owner.Value,
            entry.Creator.Value,
            entry.GroupQuota ?? 0,
            entry.ForeignCount,
            details.MembershipCount,
            0,
            0,
            0,
            0,
            0,
        ];
        foreach (var field in fields)
        {
            reply.Write(field);
        }

        return reply.WriteCharacters(entry.Name.Bytes, Protocol.NameSize);
    }

    /// <summary>An unknown name has the id of anonymous.</summary>
    private static Outcome NameToId(ref XdrReader xdr, CellView view, LocalRealms realms)
    {
        var count = xdr.ReadCount(Protocol.MaxList, 4 * Protocol.NameSize);
        var reply = new XdrWriter(4 * (count + 1)).Write(count);
        Span<byte> field = stackalloc byte[Protocol.NameSize];
        for (var i = 0; i < count; i++)
        {
            xdr.ReadCharacters(field);
            reply.Write(
                ((Protocol.NameIn(field) is { } name ? view.IdOf(name, realms) : null) ?? EntryId.Anonymous).Value
            );
        }

        return reply;
    }

    private static Outcome IdToName(ref XdrReader xdr, CellView view)
    {
        var ids = new EntryId[xdr.ReadCount(Protocol.MaxList, 4)];
        for (var i = 0; i < ids.Length; i++)
        {
            ids[i] = Id(ref xdr);
        }

        return ids.Length == 0
            ? new XdrWriter().Write(0)
            : Reply(view.Names(), names => new NameList(ids, Array.ConvertAll(ids, names.Invoke)));
    }

    /// <summary>The client sends back the last word of each page until it is 0. Here that word is the last id sent.</summary>
    private static Outcome ListOwned(Answer<IdSet> answer, int after) => Reply(answer, owned =>
        {
            var page = owned.After(after < 0 ? new EntryId(after) : null).Take(OwnedPerPage + 1).ToList();
            return page.Count > OwnedPerPage
                ? Write(page[..OwnedPerPage]).Write(page[OwnedPerPage - 1].Value)
                : Write(page).Write(0);
        });

    /// <summary>The client sends back the last word of each page until it is -1.</summary>
    private static Outcome ListEntries(CellView view, int kinds, int afterSerial) =>
        Reply(view.Entries((kinds & ListUsers) != 0, (kinds & ListGroups) != 0, afterSerial), static entries =>
        {
            var page = entries.Take(EntriesPerPage + 1).ToList();
            var count = Math.Min(page.Count, EntriesPerPage);
            var reply = page.Take(count)
                .Aggregate(new XdrWriter(8 + (count * 4 * (12 + Protocol.NameSize))).Write(count), Write);
            return reply.Write(page.Count > count ? page[count - 1].Entry.Serial : -1);
        });
}
