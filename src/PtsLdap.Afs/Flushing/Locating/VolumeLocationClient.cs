using System.Buffers.Binary;
using PtsLdap.Rx.Client;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Flushing.Locating;

/// <summary>Asks one vlserver for the cell's file servers. That takes no ticket.</summary>
internal sealed class VolumeLocationClient(IPEndPoint server, TimeProvider time) : IDisposable
{
    private const ushort Service = 52;
    private const int GetAddrs = 515;
    private const int GetAddrsU = 533;
    private const int ByIndex = 2;
    private const int LastIndex = 254;
    private const int NoEntry = 363524;
    private const int IndexOutOfRange = 363549;
    private const int MaxAddresses = 500;
    private const int WordsInUuid = 11;

    // GetAddrs gives four spare words and a count before its list, and GetAddrsU a UUID, a uniquifier and a count.
    private const int WordsBeforeServers = 5;
    private const int WordsBeforeAddresses = WordsInUuid + 2;

    private readonly RxClient _client = new(server, Service, ticket: null, time) { DeadTime = TimeSpan.FromSeconds(3) };

    /// <exception cref="RxException">The vlserver does not answer, or refuses.</exception>
    public async Task<List<FileServer>> ListAsync(CancellationToken cancellation)
    {
        var listing = await _client.CallAsync([GetAddrs, 0, 0], cancellation);
        var words = ReadList(listing, WordsBeforeServers);
        var oldStyleAddresses = words.Where(word => !StandsForServerWithUuid(word));
        var servers = oldStyleAddresses.Select(address => ServerAt([address])).ToList();

        // The index is a slot in the vlserver's table. It cannot be worked out from the word, and there may be gaps.
        var left = words.Count(StandsForServerWithUuid);
        for (var index = 1; index <= LastIndex && left > 0; index++)
        {
            int[] request = [GetAddrsU, ByIndex, 0, index, 0, .. new int[WordsInUuid]];
            var answer = await _client.CallAsync(request, cancellation);
            if (answer.AbortCode == IndexOutOfRange)
            {
                break;
            }

            if (answer.AbortCode != NoEntry)
            {
                servers.Add(ServerAt(ReadList(answer, WordsBeforeAddresses)));
                left--;
            }
        }

        return servers;
    }

    public void Dispose() => _client.Dispose();

    private static bool StandsForServerWithUuid(int word) => word >>> 24 == 0xFF;

    private static FileServer ServerAt(List<int> addresses) => new(addresses.Select(EndPointOf));

    private static IPEndPoint EndPointOf(int address)
    {
        var bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, address);
        return new IPEndPoint(new IPAddress(bytes), FileServer.Port);
    }

    private static List<int> ReadList(RxAnswer answer, int wordsBefore)
    {
        if (answer.AbortCode is { } code)
        {
            throw new RxException(
                code == (int)RefusalCode.Unavailable ? "it has no quorum" : $"it refuses with the code {code}"
            );
        }

        var results = new XdrReader(answer.Results.Span);
        for (var i = 0; i < wordsBefore; i++)
        {
            results.ReadInt();
        }

        var count = results.ReadCount(MaxAddresses, sizeof(int));
        var words = new List<int>(count);
        for (var i = 0; i < count; i++)
        {
            words.Add(results.ReadInt());
        }

        return results.Failed ? throw new RxException("its reply cannot be read") : words;
    }
}
