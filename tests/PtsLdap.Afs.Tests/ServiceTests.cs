using System.Buffers.Binary;
using System.Net;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Afs.Service;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;
using PtsLdap.Rx.Xdr;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Afs.Tests;

/// <summary>What stock pts cannot ask. The rest is compared with OpenAFS in the lab.</summary>
public sealed class ServiceTests : IDisposable
{
    private static readonly Principal Superuser = new("afs", "");

    private readonly TempFolder _folder = new();
    private readonly CellStore _store;
    private readonly ProtectionService _service;

    public ServiceTests()
    {
        var realms = new LocalRealms("example.com", ["CORP.EXAMPLE"], ["admin@CORP.EXAMPLE"]);
        _store = Cells.OpenSqlite(_folder);
        _service = new ProtectionService(_store.Reader, _store.Writer, () => realms, TimeProvider.System);
    }

    public void Dispose()
    {
        _store.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("afs", "", 0)]
    [InlineData("admin", "EXAMPLE.COM", 0)]
    [InlineData("boss", "CORP.EXAMPLE", 0)]
    [InlineData("admin", "CORP.EXAMPLE", 267269)]
    [InlineData("ADMIN", "CORP.EXAMPLE", 267269)]
    [InlineData("admin", "OTHER.EXAMPLE", 267269)]
    [InlineData("afs", "EXAMPLE.COM", 267269)]
    [InlineData("system:administrators", "EXAMPLE.COM", 267269)]
    public async Task Only_local_realms_and_the_cells_key_count(string name, string realm, int code)
    {
        await _store.DoAsync("user admin; user boss; add system:administrators admin; add system:administrators boss");
        Assert.Equal(code, (await CallAsync(new Principal(name, realm), (int)Opcode.SetMax, 50, 0)).Code);
        Assert.Equal((ChangeSource.Rx, "192.0.2.9"), (_store.AllRows()[^1].Source, _store.AllRows()[^1].Address));
    }

    [Theory]
    [InlineData(501)]
    [InlineData(502)]
    [InlineData(520)]
    [InlineData(999)]
    public async Task Calls_about_ubiks_file_are_refused_as_unknown(int opcode) =>
        Assert.Equal(RxCode.UnknownOpcode, (await CallAsync(Superuser, opcode, 1)).Code);

    [Fact]
    public async Task Owned_groups_and_entries_come_in_pages_that_miss_nothing()
    {
        await _store.ExecuteAsync(
            new Together([.. Enumerable.Range(0, 5_100).Select(n => new CreateGroup(EntryName.Parse($"g{n}")))]),
            Cells.Root
        );
        var first = (await CallAsync(Superuser, (int)Opcode.ListOwned, -204, 0)).Words;
        var second = (await CallAsync(Superuser, (int)Opcode.ListOwned, -204, first[^1])).Words;
        Assert.Equal(
            _store.Current.Cell.OwnedBy(EntryId.Administrators).Select(id => id.Value),
            [.. first[1..^1], .. second[1..^1]]
        );
        Assert.Equal((5_000, 0), (first[0], second[^1]));

        var listed = 0;
        for (var next = 0; next != -1; )
        {
            (listed, next) = (await CallAsync(Superuser, (int)Opcode.ListEntries, 2, next)).Words is var page
                ? (listed + page[0], page[^1])
                : default;
        }

        Assert.Equal(5_105, listed);
    }

    [Fact]
    public async Task A_list_beyond_the_limit_is_refused_whole_in_either_direction()
    {
        const int TooMany = Protocol.MaxList + 1;
        Assert.Equal(
            RxCode.UnreadableArguments,
            (await CallAsync(null, [(int)Opcode.IDToName, TooMany, .. new int[TooMany]])).Code
        );

        var users = Enumerable
            .Range(100_000, TooMany)
            .Select(n => new Entry(new EntryId(n), EntryName.Parse($"u{n}"), n, default, default))
            .ToList();
        var cell = Cell.Load(
            [.. Cell.Initial.Entries, .. users],
            users.Select(user => new Membership(EntryId.Backup, user.Id)),
            [],
            default,
            0
        );
        var arguments = new XdrReader(BytesOf([EntryId.Backup.Value]));
        var outcome = ReadCalls.Answer(
            Opcode.ListElements,
            ref arguments,
            new CellView(cell, new Policy(), Caller.Superuser),
            new(null, [], []),
            new Policy()
        );
        Assert.Equal((int)RefusalCode.TooMany, outcome.AbortCode);
    }

    [Fact]
    public async Task Names_are_padded_with_zeros_whatever_was_in_the_buffer()
    {
        await _store.DoAsync($"user {new string('x', 63)}; user a");
        await CallAsync(null, (int)Opcode.ListEntry, 1);
        var (entry, names) = (
            await CallAsync(null, (int)Opcode.ListEntry, 2),
            await CallAsync(null, (int)Opcode.IDToName, 2, 2, 7)
        );
        Assert.Equal(['a', .. new int[63]], entry.Words[12..]);
        Assert.Equal([2, 'a', .. new int[63], '7', .. new int[63]], names.Words);
    }

    [Fact]
    public async Task A_change_that_cannot_be_stored_sends_the_client_to_the_next_server()
    {
        _store.Dispose();
        Assert.Equal(5376, (await CallAsync(Superuser, (int)Opcode.SetMax, 50, 0)).Code);
    }

    [Fact]
    public async Task Mutated_calls_are_answered_without_fault_and_allocate_no_more_than_they_bring()
    {
        await _store.DoAsync("user ana; group ana:team; add ana:team ana");
        var (random, answered) = (new Random(1), 0);
        int[][] arguments =
        [
            [1, -206, 0, 0, 0, 0, 0],
            [3, 0x626F6200, 2, 1],
            [-206, 3, 0x613A6200, 1, 0],
            [1, 'a', 'n', 'a', .. new int[61]],
            [3, 1, -206, 9],
        ];
        for (var round = 0; round < 6_000; round++)
        {
            var request = random.Mutate(
                BytesOf([
                    (int)random.GetItems(Enum.GetValues<Opcode>(), 1)[0],
                    .. arguments[random.Next(arguments.Length)],
                ])
            );
            var before = GC.GetAllocatedBytesForCurrentThread();
            var pending = _service.CallAsync(
                request,
                new RxCaller(
                    new IPEndPoint(IPAddress.Loopback, 1),
                    round % 2 == 0 ? null : new Principal("ana", "EXAMPLE.COM")
                )
            );
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000);
            answered += (await pending).Reply is null ? 0 : 1;
        }

        Assert.InRange(answered, 300, 5_000);
        Assert.Null(_store.Fault);
    }

    private static byte[] BytesOf(int[] words) =>
        [.. words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)))];

    private async Task<(int Code, int[] Words)> CallAsync(Principal? principal, params int[] words)
    {
        var outcome = await _service.CallAsync(
            BytesOf(words),
            new RxCaller(IPEndPoint.Parse("192.0.2.9:1"), principal)
        );
        var reply = new byte[outcome.Reply?.Length ?? 0];
        for (var at = 0; at < reply.Length; at += 100)
        {
            outcome.Reply?.CopyTo(at, reply.AsSpan(at, Math.Min(100, reply.Length - at)));
        }

        outcome.Reply?.Release();
        return (outcome.AbortCode, [.. reply.Chunk(4).Select(word => BinaryPrimitives.ReadInt32BigEndian(word))]);
    }
}
