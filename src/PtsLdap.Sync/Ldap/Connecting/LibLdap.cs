using System.DirectoryServices.Protocols;
using System.Net.Sockets;
using System.Reflection;
using System.Runtime.InteropServices;

namespace PtsLdap.Sync;

/// <summary>The options of OpenLDAP's client library that System.DirectoryServices.Protocols does not reach, where it runs on that library.</summary>
internal sealed partial class LibLdap(LdapConnection connection)
{
    private const string Library = "libldap";
    private const int Descriptor = 0x0001;
    private const int RestartAfterSignal = 0x0009;
    private const int NetworkTimeout = 0x5005;
    private const int TlsCaFile = 0x6002;
    private const int TlsRequireCertificate = 0x6006;
    private const int TlsLowestVersion = 0x6007;
    private const int TlsNewContext = 0x600F;
    private const int SaslLowestStrength = 0x6107;
    private const int SaslHighestStrength = 0x6108;
    private const int SaslKeepHostName = 0x610B;
    private const int Demand = 2;
    private const int Tls12 = 0x303;
    private const int Encrypting = 56;

    // In the order in which System.DirectoryServices.Protocols tries them, so that both use the same one.
    private static readonly string[] FileNames =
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

    private readonly SafeHandle _handle =
        typeof(LdapConnection)
            .GetField("_ldapHandle", BindingFlags.Instance | BindingFlags.NonPublic)
            ?.GetValue(connection) as SafeHandle
        ?? throw new NotSupportedException(
            "This version of System.DirectoryServices.Protocols hides its handle elsewhere."
        );

    static LibLdap() =>
        NativeLibrary.SetDllImportResolver(typeof(LibLdap).Assembly, (name, _, _) =>
            name == Library
                ? FileNames
                    .Select(file => NativeLibrary.TryLoad(file, out var library) ? library : 0)
                    .FirstOrDefault(library => library != 0)
                : 0
        );

    public void PrepareWaiting(TimeSpan timeout)
    {
        Check(Set(_handle, NetworkTimeout, [(nint)timeout.TotalSeconds, timeout.Milliseconds * 1000]), "the time-out");
        // The runtime signals its own threads, and the library would take the broken wait for a lost server.
        Check(Set(_handle, RestartAfterSignal, 1), "waiting on after a signal");
    }

    /// <summary>Set on the connection itself, so that neither ldap.conf nor LDAPTLS_REQCERT can turn the check off.</summary>
    public void RequireCertificate(string? caFile)
    {
        var trusted = caFile
            ?? SystemCaFiles.FirstOrDefault(File.Exists)
            ?? throw new DirectoryFaultException(
                "This machine has no list of certificate authorities. Install ca-certificates, or set Directory.CaFile."
            );
        Check(Set(_handle, TlsCaFile, trusted), trusted);
        Check(Set(_handle, TlsRequireCertificate, Demand), "certificate checking");
        Check(Set(_handle, TlsLowestVersion, Tls12), "TLS 1.2");
        Check(Set(_handle, TlsNewContext, 0), $"{trusted} as certificates in PEM form");
    }

    /// <summary>Kerberos encrypts where TLS does not. Active Directory refuses both at once.</summary>
    public void PrepareGssapi(bool underTls)
    {
        Check(
            Set(_handle, underTls ? SaslHighestStrength : SaslLowestStrength, [underTls ? 0 : Encrypting]),
            "GSSAPI encryption"
        );
        Check(Set(_handle, SaslKeepHostName, 1), "the server's name");
    }

    /// <summary>The connection's socket, which the library goes on owning; null if it has none.</summary>
    public Socket? BorrowSocket() =>
        Get(_handle, Descriptor, out var descriptor) == 0 && descriptor >= 0
            ? new Socket(new SafeSocketHandle(descriptor, ownsHandle: false))
            : null;

    private static void Check(int result, string what)
    {
        if (result != 0)
        {
            throw new DirectoryFaultException($"The LDAP library does not accept {what}.");
        }
    }

    [LibraryImport(Library, EntryPoint = "ldap_get_option")]
    private static partial int Get(SafeHandle handle, int option, out int value);

    [LibraryImport(Library, EntryPoint = "ldap_set_option")]
    private static partial int Set(SafeHandle handle, int option, in int value);

    [LibraryImport(Library, EntryPoint = "ldap_set_option")]
    private static partial int Set(SafeHandle handle, int option, ReadOnlySpan<nint> value);

    [LibraryImport(Library, EntryPoint = "ldap_set_option", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Set(SafeHandle handle, int option, string value);
}
