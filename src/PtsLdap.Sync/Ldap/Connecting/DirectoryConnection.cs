using System.DirectoryServices.Protocols;
using System.Net;
using System.Net.Sockets;

namespace PtsLdap.Sync;

/// <summary>One connection to one server, on which every call ends in time. After a fault it is only disposed.</summary>
/// <remarks>On Linux the client's own time-outs never fire, so a timer shuts the socket down under the blocked call.</remarks>
internal sealed class DirectoryConnection : IDisposable
{
    private static readonly TimeSpan CutAgainAfter = TimeSpan.FromMilliseconds(200);

    private readonly DirectorySettings _settings;
    private readonly LdapConnection _connection;
    private readonly LibLdap? _library;
    private readonly Timer _watchdog;
    private readonly CancellationToken _stopping;
    private readonly CancellationTokenRegistration _onStop;
    private readonly Lock _closing = new();
    private EndPoint? _boundFrom;
    private volatile bool _wasCut;
    private bool _disposed;

    private DirectoryConnection(DirectorySettings settings, ServerUrl server, CancellationToken stopping)
    {
        (_settings, Server, _stopping) = (settings, server, stopping);

        // The client's own time-out is set later than ours, so that ours decides wherever both work.
        _connection = new LdapConnection(new LdapDirectoryIdentifier(server.Authority, server.Port))
        {
            AutoBind = false,
            Timeout = settings.Timeout + TimeSpan.FromSeconds(OperatingSystem.IsWindows() ? 0 : 5),
        };
        _library = OperatingSystem.IsWindows() ? null : new LibLdap(_connection);
        _watchdog = new Timer(_ => Cut());
        _onStop = stopping.Register(() => _watchdog.Change(TimeSpan.Zero, CutAgainAfter));
    }

    public ServerUrl Server { get; }

    /// <summary>Whether the server has left an idle connection open.</summary>
    public bool IsOpen =>
        !_wasCut && (_library is null || WithSocket(socket => !socket.Poll(0, SelectMode.SelectRead)));

    /// <summary>Connects, and starts TLS if the settings ask for it. The connection is anonymous until it binds.</summary>
    public static DirectoryConnection Open(DirectorySettings settings, ServerUrl server, CancellationToken stopping)
    {
        DirectoryConnection? wire = null;
        try
        {
            wire = new DirectoryConnection(settings, server, stopping);
            wire.Connect();
            return wire;
        }
        catch (Exception fault)
        {
            var timedOut = wire is { _wasCut: true };
            wire?.Dispose();
            if (fault.GetBaseException() is DllNotFoundException)
            {
                throw new DirectoryFaultException(
                    "OpenLDAP's client library is missing. Install the package libldap (libldap-2.5-0 on Debian 12).",
                    fault
                );
            }

            // The client reports a wrong certificate, a closed port and an unknown host all as error 81.
            if (fault is DirectoryFaultException && !timedOut && ConnectionProbe.Explain(settings, server) is { } cause)
            {
                throw new DirectoryFaultException($"{server}: {cause}", fault);
            }

            throw;
        }
    }

    public void BindAsService()
    {
        if (_settings.Bind == BindMethod.Simple)
        {
            Bind(_settings.BindDn ?? "", _settings.Password ?? "");
            return;
        }

        _library?.PrepareGssapi(_settings.UsesTls(Server));
        if (OperatingSystem.IsWindows())
        {
            _connection.SessionOptions.Sealing = !_settings.UsesTls(Server);
        }

        _connection.AuthType = AuthType.Negotiate;
        Bind(
            "with GSSAPI",
            null,
            "It needs a Kerberos ticket (KRB5CCNAME or KRB5_CLIENT_KTNAME), the SASL module for GSSAPI, and a URL with the host name of the server's key."
        );
    }

    public void Bind(string name, string password)
    {
        // A server takes a name with an empty password for an anonymous caller, and reports success.
        if (password.Length == 0 || password.Contains('\0') || !_settings.MaySendPasswordTo(Server))
        {
            throw new DirectoryFaultException($"The password is empty, or would go to {Server} unencrypted.")
            {
                IsBadLogin = true,
            };
        }

        _connection.AuthType = AuthType.Basic;
        Bind(
            $"as {name}",
            new NetworkCredential(name, password),
            "Check Directory.BindDn and the password, and whether the server demands TLS."
        );
    }

    /// <summary>The server's answer, whatever its result code.</summary>
    public DirectoryResponse Send(DirectoryRequest request, string doing)
    {
        var response = Timed(doing, () =>
        {
            try
            {
                return _connection.SendRequest(request);
            }
            catch (DirectoryOperationException refused) when (refused.Response is not null)
            {
                return refused.Response;
            }
        });

        // The client may have dialled again by itself, and would then be anonymous: it would see less, and be allowed less.
        var matters = request is SearchRequest || response.ResultCode != ResultCode.Success;
        if (matters && _boundFrom is not null && !WithSocket(socket => _boundFrom.Equals(socket.LocalEndPoint)))
        {
            throw new DirectoryFaultException($"The connection to {Server} was lost while {doing}.");
        }

        return response;
    }

    public void Dispose()
    {
        _onStop.Dispose();
        lock (_closing)
        {
            _disposed = true;
            _watchdog.Dispose();
            _connection.Dispose();
        }
    }

    private void Connect()
    {
        var options = _connection.SessionOptions;
        (options.ProtocolVersion, options.ReferralChasing) = (3, ReferralChasingOptions.None);
        _library?.PrepareWaiting(_settings.Timeout);
        if (OperatingSystem.IsWindows())
        {
            options.AutoReconnect = false;
        }

        if (_settings.UsesTls(Server))
        {
            options.SecureSocketLayer = Server.IsLdaps;
            _library?.RequireCertificate(_settings.CaFile);
            if (_library is null && _settings.CaFile is { } caFile)
            {
                options.VerifyServerCertificate = (_, certificate) =>
                    ConnectionProbe.Trusts(caFile, certificate, Server.Host);
            }
        }

        // As the first call, StartTLS would ignore the host and the port.
        Send(new SearchRequest("", Filter.Everything.Text, SearchScope.Base, "supportedLDAPVersion"), "connecting");
        if (_settings.StartTls && !Server.IsLdaps)
        {
            Timed("starting TLS", () => options.StartTransportLayerSecurity(null));
        }
    }

    private void Bind(string how, NetworkCredential? credential, string cure)
    {
        const int InvalidCredentials = 49;
        try
        {
            Timed($"binding {how}", () => _connection.Bind(credential));
        }
        catch (DirectoryFaultException fault)
            when (!_wasCut && fault.InnerException is { } refusal and not LdapException { ErrorCode: 81 or -1 })
        {
            var isBadLogin = refusal is LdapException { ErrorCode: InvalidCredentials };
            throw new DirectoryFaultException($"{Server} refused the bind {how}: {Describe(refusal)}. {cure}", refusal)
            {
                IsBadLogin = isBadLogin,
            };
        }

        _boundFrom = WithSocket(socket => socket.LocalEndPoint);
    }

    private void Timed(string doing, Action call) => Timed(doing, () =>
        {
            call();
            return true;
        });

    private T Timed<T>(string doing, Func<T> call)
    {
        _watchdog.Change(_settings.Timeout, CutAgainAfter);
        try
        {
            _stopping.ThrowIfCancellationRequested();
            return call();
        }
        catch (DirectoryException fault)
        {
            _stopping.ThrowIfCancellationRequested();
            throw new DirectoryFaultException(
                _wasCut
                    ? $"{Server} timed out while {doing}: no answer in {_settings.Timeout.TotalSeconds} s (Directory.Timeout)."
                    : $"The connection to {Server} was lost while {doing}: {Describe(fault)}.",
                fault
            );
        }
        finally
        {
            _watchdog.Change(Timeout.Infinite, Timeout.Infinite);
        }
    }

    private static string Describe(Exception fault) =>
        fault.Message.TrimEnd('.')
        + (fault is LdapException { ServerErrorMessage: { Length: > 0 } said } ? $" ({said.TrimEnd('\0', '\n')})" : "");

    private void Cut()
    {
        _wasCut = true;
        WithSocket(socket =>
        {
            socket.Shutdown(SocketShutdown.Both);
            return true;
        });
    }

    private T? WithSocket<T>(Func<Socket, T> use)
    {
        lock (_closing)
        {
            try
            {
                using var socket = _disposed ? null : _library?.BorrowSocket();
                return socket is null ? default : use(socket);
            }
            catch (SocketException)
            {
                return default;
            }
        }
    }
}
