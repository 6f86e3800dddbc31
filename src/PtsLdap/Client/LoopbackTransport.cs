using System.Net.Sockets;

namespace PtsLdap.Client;

/// <summary>Calls a server on this host, with plain HTTP/1.1 over one blocking socket.</summary>
/// <remarks>
/// Scripts on a server start pts thousands of times, and loading .NET's own HTTP client takes as long as starting the
/// runtime. Whatever crosses a network still goes through <see cref="HttpClientTransport"/>.
/// </remarks>
internal sealed class LoopbackTransport(IPEndPoint server) : IHttpTransport
{
    private Socket? _socket;

    /// <summary>Gives null unless the URL is plain HTTP to a loopback address.</summary>
    public static LoopbackTransport? TryCreate(Uri url)
    {
        if (url.Scheme != "http" || !IPAddress.TryParse(url.Host, out var address) || !IPAddress.IsLoopback(address))
        {
            return null;
        }

        return new LoopbackTransport(new IPEndPoint(address, url.Port));
    }

    public HttpAnswer Send(HttpCall call)
    {
        try
        {
            var socket = Connect();
            socket.SendTimeout = (int)call.Timeout.TotalMilliseconds;
            socket.ReceiveTimeout = socket.SendTimeout;
            WriteRequest(socket, call);

            var reader = new HttpAnswerReader(socket);
            var answer = reader.Read();
            if (reader.EndsConnection)
            {
                Dispose();
            }

            return answer;
        }
        catch (Exception fault) when (fault is SocketException or InvalidDataException)
        {
            Dispose();
            throw new TransportException(FailureOf(fault), fault.Message);
        }
    }

    public void Dispose()
    {
        _socket?.Dispose();
        _socket = null;
    }

    private static TransportFailure FailureOf(Exception fault) =>
        (fault as SocketException)?.SocketErrorCode switch
        {
            SocketError.TimedOut => TransportFailure.TimedOut,
            SocketError.ConnectionRefused or SocketError.NetworkUnreachable or SocketError.AddressNotAvailable =>
                TransportFailure.NotConnected,
            _ => TransportFailure.Other,
        };

    private static void WriteRequest(Socket socket, HttpCall call)
    {
        var head = new StringBuilder();
        head.Append(call.Method).Append(' ').Append(call.Url.PathAndQuery).Append(" HTTP/1.1\r\n");
        head.Append("Host: ").Append(call.Url.Authority).Append("\r\n");
        head.Append("Content-Length: ").Append(call.Json?.Length ?? 0).Append("\r\n");
        if (call.Authorization is not null)
        {
            head.Append("Authorization: ").Append(call.Authorization).Append("\r\n");
        }

        head.Append(call.Json is null ? "\r\n" : "Content-Type: application/json\r\n\r\n");
        socket.Send(Encoding.ASCII.GetBytes(head.ToString()));

        // A server that refuses a large body stops reading it. Its answer says more than this error would.
        if (call.Json is not null)
        {
            socket.Send(call.Json, SocketFlags.None, out _);
        }
    }

    private Socket Connect()
    {
        // Between two calls a socket is readable only if the server has closed it, for being idle.
        if (_socket is not null && !_socket.Poll(microSeconds: 0, SelectMode.SelectRead))
        {
            return _socket;
        }

        Dispose();
        _socket = new Socket(server.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        _socket.Connect(server);
        return _socket;
    }
}
