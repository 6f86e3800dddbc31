using System.Collections.Concurrent;
using System.Net;
using PtsLdap.Afs.Configuration;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Simulation.Tests.World;

/// <summary>
/// A file server on which every user has a busy connection. It keeps each CPS until that is flushed over Rx, and then
/// asks any node at once.
/// </summary>
internal sealed class CachingFileServer : IRxService, IDisposable
{
    public const string ServerDirectory = "/etc/openafs/server";

    // The lab's CellServDB names this address.
    private const int Address = 0x7F010001;

    private readonly ConcurrentDictionary<EntryId, Task<IdSet?>> _cache = [];
    private readonly Func<SimulatedNode?> _chooseNode;
    private readonly HostClock _clock;
    private readonly RxServer _vlserver;
    private RxServer? _listener;

    public CachingFileServer(Func<SimulatedNode?> chooseNode, HostClock clock)
    {
        _chooseNode = chooseNode;
        _clock = clock;
        _vlserver = Listen(new VolumeLocationService(), port: 7003);
        IsReachable = true;
    }

    public ushort Id => 1;

    /// <summary>Whether flushes reach it. It keeps its connections either way.</summary>
    public bool IsReachable
    {
        get => _listener is not null;
        set
        {
            _listener?.Dispose();
            _listener = value ? Listen(this, port: 7000) : null;
        }
    }

    public static IdSet CpsIn(Cell cell, EntryId user)
    {
        var cps = new CellView(cell, new Policy(), Caller.FileServer).CpsOf(user);
        return cps.Refusal is null ? cps.Value : IdSet.Of([]);
    }

    /// <summary>Opens a connection if the user has none, or if no node has answered. Gives null while there is no CPS.</summary>
    public IdSet? CpsOf(EntryId user)
    {
        var fetch = _cache.AddOrUpdate(user, FetchAsync, (_, last) =>
            last is { IsCompleted: true, Result: null } ? FetchAsync(user) : last
        );
        return fetch.IsCompleted ? fetch.Result : null;
    }

    /// <summary>The only call is RXAFS_FlushCPS.</summary>
    public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
    {
        var words = new XdrReader(request);
        words.ReadInt();
        for (var users = words.ReadInt(); users > 0; users--)
        {
            var flushed = new EntryId(words.ReadInt());
            foreach (var user in _cache.Keys.Where(user => FiledUnder(user) == flushed))
            {
                _cache[user] = FetchAsync(user);
            }
        }

        return new(new XdrWriter().Write(0).Write(0));
    }

    public void Dispose()
    {
        _listener?.Dispose();
        _vlserver.Dispose();
    }

    /// <summary>A caller of whom the node knew nothing is filed as anonymous.</summary>
    private EntryId FiledUnder(EntryId user) =>
        _cache[user] is { IsCompleted: true, Result.Count: 0 } ? EntryId.Anonymous : user;

    private async Task<IdSet?> FetchAsync(EntryId user) =>
        _chooseNode() is { } node && await node.ReadAsync() is { } cell ? CpsIn(cell, user) : null;

    private RxServer Listen(IRxService service, int port)
    {
        var directory = new ServerDirectory(ServerDirectory, keytab: null, _clock, new LogBook());
        var endPoint = new IPEndPoint((uint)IPAddress.HostToNetworkOrder(Address), port);
        return new RxServer(
            endPoint,
            service,
            new RxkadOptions(() => directory.Keys),
            "simulated",
            _clock,
            new LogBook()
        );
    }

    /// <summary>Answers VL_GetAddrs: four spare words, a count, and a list of one address.</summary>
    private sealed class VolumeLocationService : IRxService
    {
        public ushort Id => 52;

        public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
        {
            int[] words = [0, 0, 0, 0, 1, 1, Address];
            return new(words.Aggregate(new XdrWriter(), (reply, word) => reply.Write(word)));
        }
    }
}
