namespace PtsLdap.Rx;

/// <summary>Answers the calls of one Rx service. Rx is the remote procedure call protocol of AFS.</summary>
public interface IRxService
{
    /// <summary>The service number that clients put in each packet's header.</summary>
    ushort Id { get; }

    /// <summary>
    /// Executes one call. This runs on the receiving thread, so it must not block, and it must finish reading the
    /// request before it returns. The caller has already proved that it receives packets at its address.
    /// </summary>
    ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller);
}
