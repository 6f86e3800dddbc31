using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx;

/// <summary>The client at the other end of one connection.</summary>
/// <param name="principal">Null if the connection is not authenticated.</param>
public sealed class RxCaller(IPEndPoint endPoint, Principal? principal)
{
    public IPEndPoint EndPoint => endPoint;

    public Principal? Principal => principal;

    /// <summary>The service may cache here what it has computed about this caller.</summary>
    public object? State { get; set; }
}
