using System.Buffers.Binary;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Rx;

/// <summary>The handshake of rxkad, version 2: a nonce goes out, and comes back sealed with the session key, beside the ticket that holds that key.</summary>
internal sealed partial class Rxkad(RxkadOptions options, TimeProvider time, ILogger log)
{
    public const byte SecurityIndex = 2;
    public const int EndpointSize = 16;
    public const int MaxTicketSize = 12_000;

    // The response: version and a spare word; the sealed part; the kind of ticket and its length; the ticket.
    public const int SealedAt = 8;
    public const int ChecksumAt = 16;
    public const int CallNumbersAt = 24;
    public const int NonceAt = 40;
    public const int LevelAt = 44;
    public const int TicketKindAt = 48;
    public const int TicketLengthAt = 52;
    public const int TicketAt = 56;

    private const int Version = 2;
    private const int MinTicketSize = 32;

    private readonly LogThrottle _refusals = new();

    public static void WriteEndpoint(Span<byte> endpoint, ConnectionKey connection)
    {
        BinaryPrimitives.WriteUInt32BigEndian(endpoint, connection.Epoch);
        BinaryPrimitives.WriteUInt32BigEndian(endpoint[4..], connection.Cid);
        BinaryPrimitives.WriteUInt64BigEndian(endpoint[8..], SecurityIndex);
    }

    /// <summary>The checksum of a response up to its ticket, in plain text and with the checksum's own field zero.</summary>
    public static uint ChecksumOf(ReadOnlySpan<byte> response)
    {
        var sum = 1_000_003u;
        foreach (var part in response[..TicketAt])
        {
            sum = part + (sum * 0x1020_4081);
        }

        return sum;
    }

    public int WriteChallenge(Span<byte> body, int nonce)
    {
        ReadOnlySpan<int> words = [Version, nonce, (int)options.LowestLevel, 0];
        for (var i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteInt32BigEndian(body[(4 * i)..], words[i]);
        }

        return 4 * words.Length;
    }

    public bool HasExpired(RxkadSession session) => time.GetUtcNow() >= session.Expires;

    /// <summary>The session that a response proves, or the code with which to refuse it.</summary>
    public (RxkadSession? Session, RxkadCode Refusal) Accept(
        Span<byte> response,
        ConnectionKey connection,
        int nonce,
        Route route
    )
    {
        try
        {
            return (Check(response, connection, nonce), RxkadCode.None);
        }
        catch (RxkadException refusal)
        {
            if (_refusals.Allows((int)refusal.Code, time))
            {
                LogRefusal(log, route.PeerAddress, refusal.Message);
            }

            return (null, refusal.Code);
        }
    }

    private static int IntAt(ReadOnlySpan<byte> response, int offset) =>
        BinaryPrimitives.ReadInt32BigEndian(response[offset..]);

    private RxkadSession Check(Span<byte> response, ConnectionKey connection, int nonce)
    {
        if (
            response.Length < TicketAt
            || IntAt(response, TicketLengthAt) is var length && length > response.Length - TicketAt
        )
        {
            throw new RxkadException(RxkadCode.PacketShort, "Its response is cut short.");
        }

        if (length is < MinTicketSize or > MaxTicketSize)
        {
            throw new RxkadException(
                RxkadCode.TicketLength,
                $"Its ticket has {length} bytes; rxkad takes from {MinTicketSize} to {MaxTicketSize}."
            );
        }

        var ticket = TicketReader.Open(
            IntAt(response, TicketKindAt),
            response.Slice(TicketAt, length).ToArray(),
            options.Keys()
        );
        ticket.CheckTimes(time.GetUtcNow());
        var principal = Principal.Of(ticket.Client, ticket.Realm, options.AllowDottedPrincipals);

        new Fcrypt(ticket.SessionKey).Decrypt(
            response[SealedAt..TicketKindAt],
            BinaryPrimitives.ReadUInt64BigEndian(ticket.SessionKey)
        );
        var checksum = (uint)IntAt(response, ChecksumAt);
        response.Slice(ChecksumAt, 4).Clear();
        Span<byte> endpoint = stackalloc byte[EndpointSize];
        WriteEndpoint(endpoint, connection);
        var calls = new uint[Header.Channels];
        for (var i = 0; i < calls.Length; i++)
        {
            calls[i] = (uint)IntAt(response, CallNumbersAt + (4 * i));
        }

        if (
            checksum != ChecksumOf(response)
            || !response.Slice(SealedAt, EndpointSize).SequenceEqual(endpoint)
            || calls.Any(call => call > int.MaxValue)
        )
        {
            throw new RxkadException(
                RxkadCode.SealedInconsistent,
                "Its response was changed, or was made for another connection."
            );
        }

        if (IntAt(response, NonceAt) != unchecked(nonce + 1))
        {
            throw new RxkadException(RxkadCode.OutOfSequence, "Its response answers another challenge.");
        }

        var level = (RxkadLevel)IntAt(response, LevelAt);
        return level >= options.LowestLevel && level <= RxkadLevel.Crypt
            ? new RxkadSession(ticket, principal, level, connection, calls)
            : throw new RxkadException(
                RxkadCode.LevelFail,
                $"It offers the level {level}, and the lowest allowed is {options.LowestLevel}."
            );
    }

    [LoggerMessage(
        310,
        LogLevel.Warning,
        "The client at {Address} was refused. {Reason} At most one refusal of a kind is logged each minute."
    )]
    private static partial void LogRefusal(ILogger log, System.Net.IPAddress address, string reason);
}
