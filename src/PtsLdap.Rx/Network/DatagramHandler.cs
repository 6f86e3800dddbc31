namespace PtsLdap.Rx.Network;

/// <summary>Handles a received datagram. Its buffer is used again after the handler returns.</summary>
internal delegate void DatagramHandler(Route route, Span<byte> datagram);
