using System.Buffers.Binary;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Network;

namespace PtsLdap.Rx.Rxkad;

/// <summary>
/// The server's side of the handshake of rxkad, version 2. The server sends a challenge with a nonce. The client
/// responds with that nonce plus one, encrypted with the session key, and with the ticket that holds this key.
/// </summary>
internal sealed partial class RxkadServer(RxkadOptions options, TimeProvider time, ILogger log)
{
    public const byte SecurityIndex = 2;
    public const int Version = 2;
    public const int MaxTicketSize = 12_000;

    private const int MinTicketSize = 32;
    private const int SpareWord = 0;

    private readonly LogThrottle _refusalThrottle = new();

    /// <summary>Returns the length written.</summary>
    public int WriteChallenge(Span<byte> body, int nonce)
    {
        ReadOnlySpan<int> words = [Version, nonce, (int)options.LowestLevel, SpareWord];
        for (var i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteInt32BigEndian(body[(sizeof(int) * i)..], words[i]);
        }

        return sizeof(int) * words.Length;
    }

    public bool HasExpired(RxkadSession session) => time.GetUtcNow() >= session.Expires;

    /// <summary>Checks the response to a challenge, and logs the reason if it is refused.</summary>
    public HandshakeResult Accept(Span<byte> body, ConnectionKey connection, int nonce, Route route)
    {
        try
        {
            var session = Authenticate(new RxkadResponse(body), connection, nonce);
            return HandshakeResult.Accepted(session);
        }
        catch (RxkadException refusal)
        {
            RxCounters.CountRefusal(refusal.Code);
            if (_refusalThrottle.Allows((int)refusal.Code, time))
            {
                LogRefusal(log, route.PeerAddress, refusal.Message);
            }

            return HandshakeResult.Refused(refusal.Code);
        }
    }

    /// <summary>
    /// The file servers and -localauth of OpenAFS 1.6 write the empty realm of their own tickets as one NUL byte. No
    /// KDC has such a realm, and any other name in it is refused.
    /// </summary>
    private static string RealmOf(Ticket ticket) => ticket is { Client: ["afs"], Realm: "\0" } ? "" : ticket.Realm;

    private RxkadSession Authenticate(RxkadResponse response, ConnectionKey connection, int nonce)
    {
        var ticket = OpenTicket(response);
        ticket.CheckTimes(time.GetUtcNow());
        var principal = Principal.Of(ticket.Client, RealmOf(ticket), options.AllowDottedPrincipals);

        response.Decrypt(ticket.SessionKey);
        var checksumMatches = response.CheckAndClearChecksum();
        var callNumbers = response.ReadCallNumbers();
        var callNumbersAreValid = callNumbers.All(call => call <= int.MaxValue);
        var isConsistent = checksumMatches && response.HasEndpointOf(connection) && callNumbersAreValid;
        if (!isConsistent)
        {
            throw new RxkadException(
                RxkadCode.SealedInconsistent,
                "Its response was changed, or was made for another connection."
            );
        }

        if (response.Nonce != unchecked(nonce + 1))
        {
            throw new RxkadException(RxkadCode.OutOfSequence, "Its response answers another challenge.");
        }

        var level = response.Level;
        var isAllowedLevel = level >= options.LowestLevel && level <= RxkadLevel.Crypt;
        if (!isAllowedLevel)
        {
            throw new RxkadException(
                RxkadCode.LevelFail,
                $"It offers the rxkad security level {level}, but Afs.LowestLevel is {options.LowestLevel}."
            );
        }

        return new RxkadSession(ticket, principal, level, connection, callNumbers);
    }

    private Ticket OpenTicket(RxkadResponse response)
    {
        if (response.IsTruncated)
        {
            throw new RxkadException(RxkadCode.PacketShort, "Its response is cut short.");
        }

        var length = response.TicketLength;
        if (length is < MinTicketSize or > MaxTicketSize)
        {
            throw new RxkadException(
                RxkadCode.TicketLength,
                $"Its ticket has {length} bytes; rxkad takes from {MinTicketSize} to {MaxTicketSize}."
            );
        }

        return TicketReader.Open(response.TicketKind, response.Ticket.ToArray(), options.Keys());
    }

    [LoggerMessage(
        310,
        LogLevel.Warning,
        "The client at {Address} was refused. {Reason} At most one refusal of a kind is logged each minute."
    )]
    private static partial void LogRefusal(ILogger log, IPAddress address, string reason);
}
