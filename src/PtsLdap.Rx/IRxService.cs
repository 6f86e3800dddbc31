using System.Net;

namespace PtsLdap.Rx;

/// <summary>What answers the calls of one Rx service.</summary>
public interface IRxService
{
    ushort Id { get; }

    /// <summary>
    /// Runs on the receiving thread, so it must not block, and must be done with the request before it returns.
    /// The caller's address is known to receive what is sent to it.
    /// </summary>
    ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller);
}

/// <summary>The other end of one connection.</summary>
/// <param name="principal">Null if the connection is not authenticated.</param>
public sealed class RxCaller(IPAddress address, Principal? principal)
{
    public IPAddress Address => address;

    public Principal? Principal => principal;

    /// <summary>For the service, to keep what it has worked out about this caller.</summary>
    public object? State { get; set; }
}

/// <summary>The results of a call. They are read piece by piece as packets go out, and again when one is lost.</summary>
public abstract class Reply
{
    public abstract int Length { get; }

    /// <summary>The bytes of memory that it holds, which may be far fewer than it sends.</summary>
    public abstract int Footprint { get; }

    public abstract void CopyTo(int offset, Span<byte> destination);

    /// <summary>Called once, when nothing more will be read.</summary>
    public virtual void Release() { }
}

/// <summary>A reply, or the code with which the call is aborted.</summary>
public readonly record struct Outcome(Reply? Reply, int AbortCode)
{
    public static implicit operator Outcome(Reply reply) => new(reply, 0);

    public static Outcome Abort(int code) => new(null, code);
}

/// <summary>The abort codes of Rx itself and of its stub generator.</summary>
public static class RxCode
{
    public const int InvalidOperation = -2;
    public const int ProtocolError = -5;
    public const int MessageSize = -8;
    public const int UnreadableArguments = -453;
    public const int UnreadableOpcode = -454;
    public const int UnknownOpcode = -455;
}
