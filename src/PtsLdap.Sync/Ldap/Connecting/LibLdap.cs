using System.DirectoryServices.Protocols;
using System.Net.Sockets;
using System.Reflection;
using System.Runtime.InteropServices;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>
/// Sets the options of one connection that System.DirectoryServices.Protocols does not offer. Outside Windows that
/// client runs on libldap, OpenLDAP's client library, so this type calls ldap_set_option(3) directly.
/// </summary>
internal sealed partial class LibLdap(LdapConnection connection)
{
    private const string LibraryName = "libldap";

    private const int Success = 0;
    private const int On = 1;
    private const int DemandCertificate = 2; // LDAP_OPT_X_TLS_DEMAND
    private const int Tls12 = 0x303; // LDAP_OPT_X_TLS_PROTOCOL_TLS1_2
    private const int ClientContext = 0;
    private const int TlsServerEndPoint = 2; // LDAP_OPT_X_SASL_CBINDING_TLS_ENDPOINT

    // SASL's security strength factors: 0 is no protection, and 56 is the least that means encryption.
    private const int NoSaslProtection = 0;
    private const int SaslEncryption = 56;

    // System.DirectoryServices.Protocols tries the files in this order too, so that both load the same one.
    private static readonly string[] LibraryFiles =
    [
        "libldap.so.2",
        "libldap-2.6.so.0",
        "libldap-2.5.so.0",
        "libldap-2.4.so.2",
        "libldap.dylib",
    ];
    private static readonly string[] SystemCaFiles =
    [
        "/etc/ssl/certs/ca-certificates.crt",
        "/etc/pki/tls/certs/ca-bundle.crt",
        "/etc/ssl/ca-bundle.pem",
        "/etc/ssl/cert.pem",
    ];

    private readonly SafeHandle _handle = NativeHandleOf(connection);

    static LibLdap()
    {
        NativeLibrary.SetDllImportResolver(typeof(LibLdap).Assembly, (name, _, _) => LoadLibrary(name));
    }

    /// <summary>The numbers of the options, each with its name in ldap.h.</summary>
    private enum Option
    {
        SocketDescriptor = 0x0001, // LDAP_OPT_DESC
        RestartAfterSignal = 0x0009, // LDAP_OPT_RESTART
        NetworkTimeout = 0x5005, // LDAP_OPT_NETWORK_TIMEOUT
        TlsCaFile = 0x6002, // LDAP_OPT_X_TLS_CACERTFILE
        TlsRequireCertificate = 0x6006, // LDAP_OPT_X_TLS_REQUIRE_CERT
        TlsMinVersion = 0x6007, // LDAP_OPT_X_TLS_PROTOCOL_MIN
        TlsNewContext = 0x600F, // LDAP_OPT_X_TLS_NEWCTX
        SaslMinStrength = 0x6107, // LDAP_OPT_X_SASL_SSF_MIN
        SaslMaxStrength = 0x6108, // LDAP_OPT_X_SASL_SSF_MAX
        SaslKeepHostName = 0x610B, // LDAP_OPT_X_SASL_NOCANON
        SaslChannelBinding = 0x610E, // LDAP_OPT_X_SASL_CBINDING
    }

    /// <summary>Limits the wait for a connection, and keeps signals from ending any wait.</summary>
    public void ConfigureWaiting(TimeSpan timeout)
    {
        // The two numbers are a struct timeval.
        var seconds = (nint)timeout.TotalSeconds;
        nint microseconds = timeout.Milliseconds * 1000;
        Require(SetOption(_handle, Option.NetworkTimeout, [seconds, microseconds]), "the time-out");

        // The .NET runtime signals its own threads, and the library would take an interrupted wait for a lost server.
        Require(SetOption(_handle, Option.RestartAfterSignal, On), "waiting on after a signal");
    }

    /// <summary>
    /// Makes the library check the server's certificate. The options are set on the connection itself, so that neither
    /// ldap.conf nor LDAPTLS_REQCERT can turn the check off.
    /// </summary>
    /// <param name="caFile">The authorities to trust, or null for those of the operating system.</param>
    public void RequireCertificate(string? caFile)
    {
        var trustedFile = caFile ?? SystemCaFiles.FirstOrDefault(File.Exists);
        if (trustedFile is null)
        {
            throw new DirectoryFaultException(
                "This machine has no list of certificate authorities. Install ca-certificates, or set Directory.CaFile."
            );
        }

        Require(SetOption(_handle, Option.TlsCaFile, trustedFile), trustedFile);
        Require(SetOption(_handle, Option.TlsRequireCertificate, DemandCertificate), "certificate checking");
        Require(SetOption(_handle, Option.TlsMinVersion, Tls12), "TLS 1.2");

        // The options above take effect only in a new TLS context, and the CA file is read when that is made.
        Require(SetOption(_handle, Option.TlsNewContext, ClientContext), $"{trustedFile} as certificates in PEM form");
    }

    /// <param name="kerberosEncrypts">True demands Kerberos's own encryption, and false forbids it.</param>
    public void ConfigureGssapi(bool kerberosEncrypts)
    {
        var result = kerberosEncrypts
            ? SetOption(_handle, Option.SaslMinStrength, [SaslEncryption])
            : SetOption(_handle, Option.SaslMaxStrength, [NoSaslProtection]);
        Require(result, "GSSAPI encryption");

        // The server's principal is then named after the host in the URL, and not after a reverse lookup in DNS.
        Require(SetOption(_handle, Option.SaslKeepHostName, On), "the server's name");
    }

    /// <summary>
    /// Ties a SASL bind to the server's certificate (RFC 5929, section 4). A library older than 2.5 may lack the
    /// option, and then binds without it, which a server that demands it refuses.
    /// </summary>
    public void RequestChannelBinding() => _ = SetOption(_handle, Option.SaslChannelBinding, TlsServerEndPoint);

    /// <summary>The connection's socket, or null if it has none. Disposing the result leaves the socket open.</summary>
    public Socket? BorrowSocket()
    {
        var result = GetOption(_handle, Option.SocketDescriptor, out var descriptor);
        if (result != Success || descriptor < 0)
        {
            return null;
        }

        return new Socket(new SafeSocketHandle(descriptor, ownsHandle: false));
    }

    private static SafeHandle NativeHandleOf(LdapConnection connection)
    {
        var field = typeof(LdapConnection).GetField("_ldapHandle", BindingFlags.Instance | BindingFlags.NonPublic);
        if (field?.GetValue(connection) is not SafeHandle handle)
        {
            throw new NotSupportedException(
                "This version of System.DirectoryServices.Protocols hides its handle elsewhere."
            );
        }

        return handle;
    }

    /// <summary>Zero tells the runtime to search for the library in its usual way.</summary>
    private static nint LoadLibrary(string name)
    {
        if (name != LibraryName)
        {
            return nint.Zero;
        }

        foreach (var file in LibraryFiles)
        {
            if (NativeLibrary.TryLoad(file, out var library))
            {
                return library;
            }
        }

        return nint.Zero;
    }

    private static void Require(int result, string setting)
    {
        if (result != Success)
        {
            throw new DirectoryFaultException($"The LDAP library does not accept {setting}.");
        }
    }

    [LibraryImport(LibraryName, EntryPoint = "ldap_get_option")]
    private static partial int GetOption(SafeHandle handle, Option option, out int value);

    [LibraryImport(LibraryName, EntryPoint = "ldap_set_option")]
    private static partial int SetOption(SafeHandle handle, Option option, in int value);

    /// <summary>For the options whose value is one or more C longs.</summary>
    [LibraryImport(LibraryName, EntryPoint = "ldap_set_option")]
    private static partial int SetOption(SafeHandle handle, Option option, ReadOnlySpan<nint> value);

    [LibraryImport(LibraryName, EntryPoint = "ldap_set_option", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetOption(SafeHandle handle, Option option, string value);
}
