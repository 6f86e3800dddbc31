namespace PtsLdap.Rx.Network;

/// <summary>Sends datagrams. It reports no failure: a datagram that cannot be sent counts as lost on the way.</summary>
internal interface IDatagramSender
{
    void Send(Route route, ReadOnlySpan<byte> datagram);
}
