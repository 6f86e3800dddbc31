namespace PtsLdap.Testing;

/// <summary>A private OpenLDAP on free ports of loopback. It needs neither root nor the lab.</summary>
public sealed class Slapd : TestDirectory, IDisposable
{
    private const string NisSchema = "/etc/ldap/schema/nis.schema";

    private readonly TempFolder _folder = new();
    private readonly int _port;
    private readonly int _tlsPort = Shell.FreePort();
    private readonly string[] _configuration;
    private Daemon? _daemon;

    /// <param name="rules">Lines for the database's configuration, ahead of the access rule for everyone.</param>
    /// <param name="ldif">Entries to load before it starts.</param>
    /// <param name="limited">Leaves the stock limit of 500 entries on the service account.</param>
    /// <param name="online">Configures it through cn=config, which its root may then change.</param>
    /// <param name="replicaPort">
    /// Makes it a replica on this port, which starts empty and is filled by its provider.
    /// </param>
    /// <param name="bis">Makes posixGroup an auxiliary class, as the schema rfc2307bis does.</param>
    /// <param name="mayPublish">Gives the service's account all rights under <see cref="TestDirectory.Writable"/>.</param>
    public Slapd(
        string rules = "",
        string ldif = "",
        bool limited = false,
        string globals = "",
        bool online = false,
        int? replicaPort = null,
        bool bis = false,
        bool mayPublish = true
    )
    {
        _port = replicaPort ?? Shell.FreePort();
        Lab.Require("slapd");
        Directory.CreateDirectory(_folder["db"]);
        Shell
            .RunWith(
                "",
                new Dictionary<string, string> { ["AFS_LAB"] = _folder.Path },
                Repository.In("tests", "lab", "bin", "make-certificates")
            )
            .Ok();
        var file = _folder.Write(
            "slapd.conf",
            $"""
            include /etc/ldap/schema/core.schema
            include /etc/ldap/schema/cosine.schema
            include {(bis ? WriteBisSchema() : NisSchema)}
            include /etc/ldap/schema/inetorgperson.schema
            modulepath /usr/lib/ldap
            moduleload back_mdb
            moduleload memberof
            moduleload refint
            moduleload syncprov
            TLSCertificateFile {_folder["tls/server.crt"]}
            TLSCertificateKeyFile {_folder["tls/server.key"]}
            sortvals member
            {globals}
            database config
            rootdn {RootDn}
            database mdb
            suffix {Suffix}
            rootdn {RootDn}
            rootpw {RootPassword}
            directory {_folder["db"]}
            maxsize 4294967296
            dbnosync
            index objectClass,uid,entryUUID,modifyTimestamp eq
            {(limited ? "" : $"limits dn.exact={ServiceDn} size=unlimited")}
            {(mayPublish ? $"access to dn.subtree={Writable} by dn.exact={ServiceDn} write by * break" : "")}
            {rules}
            access to * by * read

            """
        );
        var entries =
            $"dn: {Suffix}\nobjectClass: domain\ndc: example\n\n{Unit(Writable)}dn: {ServiceDn}\nobjectClass: person\ncn: ptsldap\nsn: x\nuserPassword: {ServicePassword}\n\n";
        if (replicaPort is null)
        {
            Shell.RunWith(entries + ldif, null, "slapadd", "-q", "-f", file).Ok();
        }

        _configuration = online
            ? ["-f", file, "-F", Directory.CreateDirectory(_folder["slapd.d"]).FullName]
            : ["-f", file];
        Start();
    }

    public override string Kind => "OpenLdap";

    public override string Url => $"ldap://127.0.0.1:{_port}";

    public int Port => _port;

    public string TlsUrl => $"ldaps://127.0.0.1:{_tlsPort}";

    public override string CaFile => _folder["tls/ca.crt"];

    /// <summary>Added to the server's environment at its next start.</summary>
    public Dictionary<string, string> Environment { get; } = [];

    public override string RootDn => $"cn=admin,{Suffix}";

    public override string RootPassword => "lab";

    /// <summary>Searches as someone else: anonymously if no DN is given.</summary>
    public List<Found> SearchAs(string? dn, string @base, string filter, params string[] attributes) =>
        Parse(
            Shell.Run([
                "ldapsearch",
                "-x",
                "-LLL",
                "-o",
                "ldif_wrap=no",
                "-H",
                Url,
                .. dn is null ? [] : new[] { "-D", dn, "-w", ServicePassword },
                "-b",
                @base,
                filter,
                .. attributes,
            ])
        );

    public override void Start()
    {
        _daemon = new Daemon(
            ["slapd", "-d", "0", .. _configuration, "-h", $"{Url} {TlsUrl} ldaps://127.0.0.2:{_tlsPort}"],
            Environment
        );
        AwaitAnswer();
    }

    public override void Kill()
    {
        _daemon?.Dispose();
        _daemon = null;
    }

    public override void Signal(string signal) => _daemon?.Signal(signal);

    public void Dispose()
    {
        Kill();
        _folder.Dispose();
    }

    private string WriteBisSchema()
    {
        var nis = File.ReadAllText(NisSchema);
        var kindAt = nis.IndexOf(
            "STRUCTURAL",
            nis.IndexOf("NAME 'posixGroup'", StringComparison.Ordinal),
            StringComparison.Ordinal
        );
        return _folder.Write("bis.schema", $"{nis[..kindAt]}AUXILIARY{nis[(kindAt + "STRUCTURAL".Length)..]}");
    }
}
