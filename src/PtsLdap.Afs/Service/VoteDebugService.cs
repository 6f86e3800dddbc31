using System.Buffers.Binary;
using System.Net.Sockets;
using PtsLdap.Afs.Databases;
using PtsLdap.Rx;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Service;

/// <summary>
/// Answers udebug, which monitoring asks whether a database server takes changes. Every node that can use the store
/// takes them, so each calls itself the sync site. It takes no part in ubik's elections.
/// </summary>
internal sealed class VoteDebugService(StoreReader store, TimeProvider time) : IRxService
{
    public const ushort ServiceId = 50;
    public const int Debug = 10_004;

    // The words of the reply, as OpenAFS's ubik_debug has them. The server's addresses fill the rest.
    public const int LocalEpochWord = 18;
    public const int LocalCounterWord = 19;
    private const int SyncEpochWord = 9;
    private const int SyncCounterWord = 10;
    private const int LastVoteWasYesWord = 3;
    private const int IsSyncSiteWord = 13;
    private const int SyncSiteUntilWord = 14;
    private const int ServerCountWord = 15;
    private const int RecoveryStateWord = 24;
    private const int StartTimeWord = 27;
    private const int FirstAddressWord = 28;
    private const int Words = 284;

    private const int ServerDebug = 10_005;
    private const int ExtendedDebug = 10_006;
    private const int ExtendedServerDebug = 10_007;
    private const int NoMoreServers = 2;
    private const int FullyRecovered = 0x1F;

    // Now, and the times of the last vote, of its claim, of the lowest host and of the sync host.
    private static readonly int[] TimeWords = [0, 1, 4, 6, 8];

    // The host of the last vote, the lowest host and the sync host.
    private static readonly int[] HostWords = [2, 5, 7];

    private readonly int _started = (int)time.GetUtcNow().ToUnixTimeSeconds();

    public ushort Id => ServiceId;

    public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
    {
        var outcome = new XdrReader(request).ReadInt() switch
        {
            Debug => Describe(caller),

            // One more word says that this server is no clone.
            ExtendedDebug => Describe(caller).Write(0),
            ServerDebug or ExtendedServerDebug => Outcome.Abort(NoMoreServers),
            _ => Outcome.Abort(RxCode.UnknownOpcode),
        };
        return ValueTask.FromResult(outcome);
    }

    /// <summary>The address from which this host reaches a caller. Connecting a UDP socket sends nothing.</summary>
    private static int AddressTowards(IPAddress caller)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        socket.Connect(caller, AfsSettings.DefaultPort);
        var address = (socket.LocalEndPoint as IPEndPoint)?.Address ?? IPAddress.Any;
        return BinaryPrimitives.ReadInt32BigEndian(address.GetAddressBytes());
    }

    private XdrWriter Describe(RxCaller caller)
    {
        var words = new int[Words];
        var now = (int)time.GetUtcNow().ToUnixTimeSeconds();
        var address = AddressTowards(caller.EndPoint.Address);
        Array.ForEach(TimeWords, word => words[word] = now);
        Array.ForEach(HostWords, word => words[word] = address);
        words[FirstAddressWord] = address;
        words[ServerCountWord] = 1;
        words[StartTimeWord] = _started;

        // The label is the journal's version, so nodes that are in step show the same one.
        var (overflow, counter) = Math.DivRem(store.Current.Version, int.MaxValue);
        words[LocalEpochWord] = UbikLabel.FirstValidEpoch + (int)overflow;
        words[LocalCounterWord] = (int)counter;
        words[SyncEpochWord] = words[LocalEpochWord];
        words[SyncCounterWord] = words[LocalCounterWord];

        if (store.Fault is null)
        {
            words[LastVoteWasYesWord] = 1;
            words[IsSyncSiteWord] = 1;
            words[SyncSiteUntilWord] = int.MaxValue;
            words[RecoveryStateWord] = FullyRecovered;
        }

        var reply = new XdrWriter(Protocol.WordSize * (Words + 1));
        Array.ForEach(words, word => reply.Write(word));
        return reply;
    }
}
