using System.DirectoryServices.Protocols;
using System.Net.Sockets;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>An <see cref="LdapConnection"/> whose calls end at the time-out, or when the caller stops.</summary>
/// <remarks>
/// On Linux the client's own time-outs never fire. So a timer shuts the socket down, which makes the blocked call fail.
/// </remarks>
internal sealed class TimedConnection : IDisposable
{
    // The timer repeats, because the client may not have a socket yet, or may open another one.
    private static readonly TimeSpan RepeatShutdownAfter = TimeSpan.FromMilliseconds(200);

    // Where the timer can shut the socket down, the client's own time-out is later, so that the timer decides.
    private static readonly TimeSpan ClientTimeoutMargin = TimeSpan.FromSeconds(OperatingSystem.IsWindows() ? 0 : 5);

    private readonly ServerUrl _server;
    private readonly TimeSpan _timeout;
    private readonly Timer _shutdownTimer;
    private readonly CancellationToken _stopping;
    private readonly CancellationTokenRegistration _onStopping;

    // This keeps the client from closing its socket while the timer's thread uses it.
    private readonly Lock _socketLock = new();
    private volatile bool _wasAborted;
    private bool _disposed;

    public TimedConnection(ServerUrl server, TimeSpan timeout, CancellationToken stopping)
    {
        _server = server;
        _timeout = timeout;
        _stopping = stopping;
        Client = new LdapConnection(new LdapDirectoryIdentifier(server.Authority, server.Port))
        {
            AutoBind = false,
            Timeout = timeout + ClientTimeoutMargin,
        };
        Library = OperatingSystem.IsWindows() ? null : new LibLdap(Client);
        _shutdownTimer = new Timer(_ => Abort());
        _onStopping = stopping.Register(() => _shutdownTimer.Change(TimeSpan.Zero, RepeatShutdownAfter));
    }

    /// <summary>Every call on this that waits for the server must be made inside <c>Call</c>.</summary>
    public LdapConnection Client { get; }

    /// <summary>The library beneath the client. It is null on Windows, which has an LDAP library of its own.</summary>
    public LibLdap? Library { get; }

    /// <summary>Whether the timer has fired, because a call took too long or because the caller stopped.</summary>
    public bool WasAborted => _wasAborted;

    /// <summary>This side's address and port, or null if the socket cannot be reached, as on Windows.</summary>
    public EndPoint? LocalEndPoint => WithSocket(socket => socket.LocalEndPoint);

    /// <summary>Whether the connection is still open. The answer is right only between calls.</summary>
    public bool IsOpen
    {
        get
        {
            if (_wasAborted)
            {
                return false;
            }

            if (Library is null)
            {
                return true;
            }

            // An idle socket becomes readable when the server closes it.
            return WithSocket(socket => !socket.Poll(microSeconds: 0, SelectMode.SelectRead));
        }
    }

    /// <summary>The client's message for a fault, followed by the server's own text if it sent any.</summary>
    public static string Describe(Exception fault)
    {
        var message = fault.Message.TrimEnd('.');
        var serverText = (fault as LdapException)?.ServerErrorMessage;
        return string.IsNullOrEmpty(serverText) ? message : $"{message} ({serverText.TrimEnd('\0', '\n')})";
    }

    /// <inheritdoc cref="Call{T}"/>
    public void Call(string activity, Action call)
    {
        Call(activity, () =>
        {
            call();
            return true;
        });
    }

    /// <summary>Makes one call on <see cref="Client"/> within the time-out.</summary>
    /// <param name="activity">Names the call in a message, such as "starting TLS".</param>
    /// <exception cref="DirectoryFaultException">The call failed. The client's exception is the inner one.</exception>
    public T Call<T>(string activity, Func<T> call)
    {
        _shutdownTimer.Change(_timeout, RepeatShutdownAfter);
        try
        {
            _stopping.ThrowIfCancellationRequested();
            return call();
        }
        catch (DirectoryException fault)
        {
            _stopping.ThrowIfCancellationRequested();
            var message = _wasAborted
                ? $"{_server} timed out while {activity}: no answer in {_timeout.TotalSeconds} s (Directory.Timeout)."
                : $"The connection to {_server} was lost while {activity}: {Describe(fault)}.";
            throw new DirectoryFaultException(message, fault);
        }
        finally
        {
            _shutdownTimer.Change(Timeout.Infinite, Timeout.Infinite);
        }
    }

    public void Dispose()
    {
        _onStopping.Dispose();
        lock (_socketLock)
        {
            _disposed = true;
            _shutdownTimer.Dispose();
            Client.Dispose();
        }
    }

    private void Abort()
    {
        _wasAborted = true;
        WithSocket(socket =>
        {
            socket.Shutdown(SocketShutdown.Both);
            return true;
        });
    }

    /// <summary>Gives the default value (null or false) if there is no socket, or if the socket is broken.</summary>
    private T? WithSocket<T>(Func<Socket, T> use)
    {
        lock (_socketLock)
        {
            if (_disposed)
            {
                return default;
            }

            try
            {
                using var socket = Library?.BorrowSocket();
                return socket is null ? default : use(socket);
            }
            catch (SocketException)
            {
                return default;
            }
        }
    }
}
