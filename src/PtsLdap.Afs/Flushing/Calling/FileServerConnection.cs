using System.Buffers.Binary;
using PtsLdap.Afs.Flushing.Locating;
using PtsLdap.Protection.Revocation;
using PtsLdap.Rx.Client;
using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Flushing.Calling;

/// <summary>
/// Makes the call RXAFS_FlushCPS on one file server, at whichever address and with whichever key works.
/// </summary>
internal sealed class FileServerConnection(FileServer server, Func<IReadOnlyList<ServiceKey>> keys, TimeProvider time)
    : IDisposable
{
    /// <summary>A call takes ten users and ten addresses. Each machine needs four of those.</summary>
    public const int MaxUsers = 10;

    /// <inheritdoc cref="MaxUsers"/>
    public const int MaxHosts = 2;

    private const ushort Service = 1;
    private const int FlushCps = 162;
    private const int NotPermitted = 1;
    private const int SpareWord = 0;

    // The difference is what a file server's clock may be ahead.
    private static readonly TimeSpan TicketLife = TimeSpan.FromMinutes(20);
    private static readonly TimeSpan ConnectionLife = TimeSpan.FromMinutes(5);

    private RxClient? _client;
    private long _connectedAt;

    /// <summary>With no targets, this only tries whether the server can be reached, and takes the key.</summary>
    /// <returns>How long the call took, without any handshake.</returns>
    /// <exception cref="RxException">The server does not answer.</exception>
    /// <exception cref="AfsException">The server refuses.</exception>
    public async Task<TimeSpan> FlushAsync(IReadOnlyList<FlushTarget> targets, CancellationToken cancellation)
    {
        try
        {
            if (_client is null || time.GetElapsedTime(_connectedAt) > ConnectionLife)
            {
                Dispose();
                _connectedAt = time.GetTimestamp();
                _client = await ConnectAsync(cancellation);
            }

            var started = time.GetTimestamp();
            var answer = await _client.CallAsync(RequestFor(targets), cancellation);
            return answer.AbortCode is null ? time.GetElapsedTime(started) : throw RefusalOf(answer);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        _client?.Dispose();
        _client = null;
    }

    private static int[] RequestFor(IReadOnlyList<FlushTarget> targets)
    {
        var users = targets.Where(target => !target.IsHost).Select(target => target.Value).ToList();
        var addresses = targets.Where(target => target.IsHost).SelectMany(WordsOfHost).ToList();
        return [FlushCps, users.Count, .. users, addresses.Count, .. addresses, SpareWord];
    }

    /// <summary>
    /// The file server compares the word in its own byte order, which is not known, so both are sent. The first mention
    /// of an address only marks its CPS as stale. The second makes the server fetch it, which no open connection would.
    /// </summary>
    private static int[] WordsOfHost(FlushTarget host)
    {
        var swapped = BinaryPrimitives.ReverseEndianness(host.Value);
        return [swapped, swapped, host.Value, host.Value];
    }

    private static AfsException RefusalOf(RxAnswer answer)
    {
        if (answer.RefusesKey)
        {
            return new AfsException("it has none of this server's keys. Compare their KeyFileExt");
        }

        if (answer.RefusesTime)
        {
            return new AfsException("it says that a new ticket has expired. Check the clocks of both hosts");
        }

        return new AfsException(
            answer.AbortCode == NotPermitted
                ? "it denies permission, although the call is made with the cell's key, as with -localauth"
                : $"it refuses with the code {answer.AbortCode}"
        );
    }

    /// <summary>All addresses are tried at once, because some may be private, and lead nowhere from here.</summary>
    private async Task<RxClient> ConnectAsync(CancellationToken cancellation)
    {
        using var race = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var attempts = server.EndPoints.Select(endPoint => ConnectAtAsync(endPoint, race.Token)).ToList();
        RxClient? winner = null;
        await foreach (var attempt in Task.WhenEach(attempts))
        {
            if (attempt.IsCompletedSuccessfully && winner is null)
            {
                winner = attempt.Result;
                await race.CancelAsync();
            }
            else if (attempt.IsCompletedSuccessfully)
            {
                attempt.Result.Dispose();
            }
        }

        // If all have failed, a refusal says more than a silence.
        var mostTelling = attempts.Find(attempt => attempt.Exception?.InnerException is AfsException) ?? attempts[0];
        return winner ?? await mostTelling;
    }

    /// <summary>A new key may not have reached every file server yet, so older ones are tried after it.</summary>
    private async Task<RxClient> ConnectAtAsync(IPEndPoint endPoint, CancellationToken cancellation)
    {
        var refusal = new AfsException("it cannot be called, because the cell has no AES-SHA1 or RC4 key");
        foreach (var key in PrintedTicket.ChooseKeys(keys()))
        {
            var ticket = new PrintedTicket(key, time.GetUtcNow() + TicketLife);
            var client = new RxClient(endPoint, Service, ticket, time);
            var answer = await ProbeOrDisposeAsync(client, cancellation);
            if (answer.AbortCode is null)
            {
                return client;
            }

            refusal = RefusalOf(answer);
            if (!answer.RefusesKey)
            {
                break;
            }
        }

        throw refusal;
    }

    private static async Task<RxAnswer> ProbeOrDisposeAsync(RxClient client, CancellationToken cancellation)
    {
        RxAnswer? answer = null;
        try
        {
            answer = await client.CallAsync(RequestFor(targets: []), cancellation);
            return answer;
        }
        finally
        {
            if (answer is not { AbortCode: null })
            {
                client.Dispose();
            }
        }
    }
}
