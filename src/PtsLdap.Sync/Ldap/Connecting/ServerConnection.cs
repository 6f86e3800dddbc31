using System.DirectoryServices.Protocols;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>
/// One connection to one directory server: it connects, starts TLS, binds and sends requests, each within the
/// time-out. After a fault it must only be disposed.
/// </summary>
internal sealed class ServerConnection : IDisposable
{
    private const int LdapVersion = 3;
    private const int InvalidCredentials = 49;

    // The two numbers that LDAP client libraries use for LDAP_SERVER_DOWN.
    private const int ServerDown = 81;
    private const int LibLdapServerDown = -1;

    // Each pause is longer than the one before it. Together they take less than half a second.
    private const int MaxStartTlsAttempts = 10;
    private static readonly TimeSpan StartTlsPause = TimeSpan.FromMilliseconds(10);

    private readonly DirectorySettings _settings;
    private readonly TimedConnection _connection;

    // The local end of the socket on which the bind was made. It is null before the bind, and always on Windows.
    private EndPoint? _endPointAtBind;

    private ServerConnection(DirectorySettings settings, ServerUrl server, CancellationToken stopping)
    {
        _settings = settings;
        Server = server;
        _connection = new TimedConnection(server, settings.Timeout, stopping);
    }

    public ServerUrl Server { get; }

    /// <summary>Whether the server has left an idle connection open.</summary>
    public bool IsOpen => _connection.IsOpen;

    private LdapConnection Client => _connection.Client;

    /// <summary>Connects, and starts TLS if the settings say so. The connection is anonymous until it binds.</summary>
    public static ServerConnection Open(DirectorySettings settings, ServerUrl server, CancellationToken stopping)
    {
        ServerConnection? connection = null;
        try
        {
            connection = new ServerConnection(settings, server, stopping);
            connection.Connect();
            return connection;
        }
        catch (Exception fault)
        {
            var timedOut = connection is not null && connection._connection.WasAborted;
            connection?.Dispose();
            if (fault.GetBaseException() is DllNotFoundException)
            {
                throw new DirectoryFaultException(
                    "OpenLDAP's client library is missing. Install the package libldap (libldap-2.5-0 on Debian 12).",
                    fault
                );
            }

            // The client reports a wrong certificate, a closed port and an unknown host all as "server down".
            var causeIsUnknown = fault is DirectoryFaultException && !timedOut;
            if (causeIsUnknown && ConnectionProbe.Explain(settings, server) is { } cause)
            {
                throw new DirectoryFaultException($"{server}: {cause}", fault);
            }

            throw;
        }
    }

    /// <summary>Binds with the Kerberos ticket or keytab that the environment names.</summary>
    public void BindWithGssapi()
    {
        // Kerberos encrypts only where TLS does not, because Active Directory refuses both at once.
        var kerberosEncrypts = !_settings.UsesTls(Server);
        _connection.Library?.ConfigureGssapi(kerberosEncrypts);

        // Windows can demand that a bind inside TLS is tied to the server's certificate, so that it cannot be relayed.
        if (_settings.UsesTls(Server) && IsActiveDirectory())
        {
            _connection.Library?.RequestChannelBinding();
        }

        if (OperatingSystem.IsWindows())
        {
            Client.SessionOptions.Sealing = kerberosEncrypts;
        }

        Client.AuthType = AuthType.Negotiate;
        SendBind(
            "with GSSAPI",
            credential: null,
            advice: "It needs a Kerberos ticket (KRB5CCNAME or KRB5_CLIENT_KTNAME), the SASL module for GSSAPI, "
                + "and a URL with the host name of the server's key."
        );
    }

    /// <summary>Makes a simple bind.</summary>
    public void Bind(string name, string password)
    {
        // A server takes a name with an empty password for an anonymous caller, and reports success. The C library
        // ends a password at its first NUL, so a password that holds one may arrive empty too.
        var mayArriveEmpty = password.Length == 0 || password.Contains('\0');
        if (mayArriveEmpty || !_settings.MaySendPasswordTo(Server))
        {
            throw new DirectoryFaultException($"The password is empty, or would go to {Server} unencrypted.")
            {
                IsBadLogin = true,
            };
        }

        Client.AuthType = AuthType.Basic;
        SendBind(
            $"as {name}",
            new NetworkCredential(name, password),
            advice: "Check Directory.BindDn and the password, and whether the server demands TLS."
        );
    }

    /// <summary>Gives the server's response, whatever its result code.</summary>
    /// <param name="activity">Names the request in a message, such as "reading ou=people,dc=example,dc=com".</param>
    public DirectoryResponse Send(DirectoryRequest request, string activity)
    {
        var response = _connection.Call(activity, () => SendAndKeepRefusal(request));

        // The client may have connected again by itself, and would then be anonymous. A search would see less, and a
        // write could be refused for the wrong reason. Only a write that succeeded can still be believed.
        var dependsOnBind = request is SearchRequest || response.ResultCode != ResultCode.Success;
        if (dependsOnBind && HasLostBoundSocket())
        {
            throw new DirectoryFaultException($"The connection to {Server} was lost while {activity}.");
        }

        return response;
    }

    public void Dispose() => _connection.Dispose();

    private static bool IsServerDown(Exception fault) =>
        fault is LdapException { ErrorCode: ServerDown or LibLdapServerDown };

    /// <summary>
    /// A server refuses StartTLS while another request is open (RFC 4513, section 3.1.1), and OpenLDAP counts a request
    /// as open for a moment after it has answered it. The connection stays usable, so the request is sent again.
    /// </summary>
    private static void StartTls(LdapSessionOptions options)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                options.StartTransportLayerSecurity(controls: null);
                return;
            }
            catch (TlsOperationException refusal)
                when (refusal.Response?.ResultCode == ResultCode.OperationsError && attempt < MaxStartTlsAttempts)
            {
                TimeProvider.System.Sleep(StartTlsPause * attempt);
            }
        }
    }

    private void Connect()
    {
        var options = Client.SessionOptions;
        options.ProtocolVersion = LdapVersion;
        options.ReferralChasing = ReferralChasingOptions.None;
        _connection.Library?.ConfigureWaiting(_settings.Timeout);
        if (OperatingSystem.IsWindows())
        {
            options.AutoReconnect = false;
        }

        if (_settings.UsesTls(Server))
        {
            options.SecureSocketLayer = Server.IsLdaps;
            RequireTrustedCertificate(options);
        }

        // If StartTLS were the first call, the client would ignore the host and the port. So a search comes first.
        var readRootDse = new SearchRequest("", Filter.Everything.Text, SearchScope.Base, "supportedLDAPVersion");
        Send(readRootDse, "connecting");
        if (_settings.StartTls && !Server.IsLdaps)
        {
            _connection.Call("starting TLS", () => StartTls(options));
        }
    }

    /// <summary>Without a CA file, Windows checks the certificate by itself, against the system's list.</summary>
    private void RequireTrustedCertificate(LdapSessionOptions options)
    {
        if (_connection.Library is { } library)
        {
            library.RequireCertificate(_settings.CaFile);
        }
        else if (_settings.CaFile is { } caFile)
        {
            options.VerifyServerCertificate = (_, certificate) =>
                CertificateTrust.IsTrusted(caFile, certificate, Server.Host);
        }
    }

    private bool IsActiveDirectory()
    {
        if (_settings.Kind != DirectoryKind.Detect)
        {
            return _settings.Kind == DirectoryKind.ActiveDirectory;
        }

        // Active Directory shows its root DSE to anyone.
        var root = LdapSession.Anonymous(this).Read(Dn.Root, RootDse.Attributes);
        return RootDse.From(root).Kind == DirectoryKind.ActiveDirectory;
    }

    /// <param name="how">Follows the word "bind" in a message, such as "with GSSAPI".</param>
    /// <param name="advice">Tells the operator what to do if the server refuses.</param>
    private void SendBind(string how, NetworkCredential? credential, string advice)
    {
        try
        {
            _connection.Call($"binding {how}", () => Client.Bind(credential));
        }
        catch (DirectoryFaultException fault) when (fault.InnerException is { } cause && IsRefusalByServer(cause))
        {
            var message = $"{Server} refused the bind {how}: {TimedConnection.Describe(cause)}. {advice}";
            throw new DirectoryFaultException(message, cause)
            {
                IsBadLogin = cause is LdapException { ErrorCode: InvalidCredentials },
            };
        }

        _endPointAtBind = _connection.LocalEndPoint;
    }

    private bool IsRefusalByServer(Exception cause) => !_connection.WasAborted && !IsServerDown(cause);

    /// <summary>The client throws for most result codes, and its exception carries the response.</summary>
    private DirectoryResponse SendAndKeepRefusal(DirectoryRequest request)
    {
        try
        {
            return Client.SendRequest(request);
        }
        catch (DirectoryOperationException refusal) when (refusal.Response is not null)
        {
            return refusal.Response;
        }
    }

    private bool HasLostBoundSocket() =>
        _endPointAtBind is not null && !_endPointAtBind.Equals(_connection.LocalEndPoint);
}
