using System.Globalization;

namespace PtsLdap.Testing;

/// <summary>A directory that a script of the lab starts. There is one of each, and it ends with the lab.</summary>
public abstract class LabDirectory(string script, string pidFile) : TestDirectory
{
    public override string RootPassword => "Lab-pass1";

    private int Pid =>
        int.Parse(File.ReadAllText(Path.Combine(Lab.Folder ?? "", pidFile)), CultureInfo.InvariantCulture);

    public override void Start()
    {
        // The server must not hold the pipes through which the script is waited for.
        Shell
            .Run("bash", "-c", $"log=$(mktemp -p $AFS_LAB); {script} >$log 2>&1 </dev/null || {{ cat $log; exit 1; }}")
            .Ok();
        AwaitAnswer();
    }

    public override void Kill()
    {
        var pid = Pid;
        Shell.Signal(pid, "KILL");
        Wait.Until(() => Assert.False(Directory.Exists($"/proc/{pid}"))).GetAwaiter().GetResult();
    }

    public override void Signal(string signal) => Shell.Signal(Pid, signal);
}

public sealed class Ds389 : LabDirectory
{
    private static readonly Lazy<Ds389> Started = new(() => new Ds389());

    private readonly int _port = 3389;
    private readonly string _name = "lab";

    /// <summary>Starts a further server, with nothing under its suffix. The caller kills it.</summary>
    public Ds389(string name, int port)
        : base($"start-389 {name} {port}", $"389-{name}/run/dirsrv/slapd-{name}.pid")
    {
        Lab.Require();
        _port = port;
        _name = name;
        Start();
    }

    private Ds389()
        : base("start-389", "389/run/dirsrv/slapd-lab.pid")
    {
        Start();
        AddServiceAccount();
    }

    /// <summary>The attributes that the account may read, as the manual lists them.</summary>
    public static string ReadableAttributes =>
        File.ReadAllLines(Repository.In("docs", "389.md"))
            .Single(line => line.StartsWith("aci: (targetattr=\"objectClass || uid", StringComparison.Ordinal))
            .Split('"')[1];

    /// <summary>The rights are those of docs/389.md.</summary>
    public void AddServiceAccount(bool mayPublish = true)
    {
        var writes =
            $"aci: (targetattr=\"*\")(version 3.0; acl \"PtsLdap writes\"; allow (all) userdn=\"ldap:///{ServiceDn}\";)";
        Edit(
            $"""
            dn: {ServiceDn}
            objectClass: person
            cn: ptsldap
            sn: x
            userPassword: {ServicePassword}
            nsSizeLimit: -1
            nsLookThroughLimit: -1
            nsPagedSizeLimit: -1
            nsPagedLookThroughLimit: -1

            dn: {Writable}
            objectClass: organizationalUnit
            ou: apps
            {(mayPublish ? writes : "description: read only")}

            dn: {Suffix}
            changetype: modify
            add: aci
            aci: (targetattr="{ReadableAttributes}")(version 3.0; acl "PtsLdap reads"; allow (read, search) userdn="ldap:///{ServiceDn}";)

            """
        );
    }

    public override string Kind => "389";

    public override string Url => $"ldap://127.0.0.1:{_port}";

    public override string Uuid => "nsUniqueId";

    public override string RootDn => "cn=Directory Manager";

    public static Ds389 Get()
    {
        Lab.Require();
        return Started.Value;
    }

    /// <summary>It restarts a further server.</summary>
    public void EnablePlugins(params string[] plugins)
    {
        Array.ForEach(plugins, plugin =>
            Modify($"cn={plugin},cn=plugins,cn=config", "replace", "nsslapd-pluginEnabled", "on")
        );
        Shell.Run("bash", "-c", $"PREFIX=$AFS_LAB/389-{_name} dsctl {_name} stop").Ok();
        Start();
    }

    /// <summary>Adds entries far more quickly than LDAP does, until the result is disposed.</summary>
    /// <remarks>They must not stay, or every later test that follows this server would read them all.</remarks>
    public IDisposable Import(string ldif)
    {
        Control($"dsctl lab stop && dsctl lab db2ldif userroot {LdifFile}");
        var before = File.ReadAllText(LdifFile);
        StartWith($"{before}\n{ldif}");
        return new ImportedEntries(this, before);
    }

    private static string LdifFile => Path.Combine(Lab.Folder ?? "", "389/var/lib/dirsrv/slapd-lab/ldif/import.ldif");

    private static void Control(string commands) =>
        Shell.Run("bash", "-c", $"export PREFIX=$AFS_LAB/389; {commands}").Ok();

    private void StartWith(string ldif)
    {
        File.WriteAllText(LdifFile, ldif);
        Control($"dsctl lab ldif2db userroot {LdifFile}");
        Start();
    }

    private sealed class ImportedEntries(Ds389 server, string ldifBefore) : IDisposable
    {
        public void Dispose()
        {
            Control("dsctl lab stop");
            server.StartWith(ldifBefore);
        }
    }
}

public sealed class SambaAd : LabDirectory
{
    private static readonly Lazy<SambaAd> Started = new(() => new SambaAd());

    private SambaAd()
        : base("start-samba", "samba/run/samba.pid")
    {
        Start();
        Edit(
            $"{Unit(Writable)}dn: {ServiceDn}\nobjectClass: user\nsAMAccountName: ptsldap\nuserAccountControl: 512\n{Password}\n"
        );
        AddToAcl(Writable, "(A;CI;RPWPCCDCLCRCSD;;;$sid)");
    }

    /// <summary>Lets the service's account list and read deleted entries, as docs/active-directory.md advises.</summary>
    public static void ShowDeletedObjects()
    {
        const string Script = """
            sid=$(samba-tool user show ptsldap -H $AFS_LAB/samba/private/sam.ldb -s $AFS_LAB/samba/etc/smb.conf --attributes=objectSid | sed -n 's/^objectSid: //p')
            /usr/bin/python3 - "$sid" <<'END'
            import os, sys
            from samba import auth, param, samdb, sd_utils
            settings = param.LoadParm()
            settings.load(os.path.expandvars("$AFS_LAB/samba/etc/smb.conf"))
            database = samdb.SamDB(settings.samdb_url(), session_info=auth.system_session(), lp=settings)
            rights = f"O:SYG:SYD:P(A;;RPWPCCDCLCRCWOWDSDSW;;;SY)(A;;LCRP;;;BA)(A;;LCRP;;;{sys.argv[1]})"
            sd_utils.SDUtils(database).modify_sd_on_dn(f"CN=Deleted Objects,{database.domain_dn()}", rights, controls=["show_deleted:1"])
            END
            """;
        Shell.Run("bash", "-c", Script).Ok();
    }

    /// <param name="sddl">An entry of an ACL, in which $sid stands for the service's account.</param>
    public static void AddToAcl(string dn, string sddl)
    {
        const string Database = "-H $AFS_LAB/samba/private/sam.ldb -s $AFS_LAB/samba/etc/smb.conf";
        var script = $"""
            sid=$(samba-tool user show ptsldap {Database} --attributes=objectSid | sed -n 's/^objectSid: //p')
            samba-tool dsacl set {Database} --objectdn="{dn}" --sddl="{sddl}"
            """;
        Shell.Run("bash", "-c", script).Ok();
    }

    public override string Kind => "ActiveDirectory";

    public override string Url => "ldaps://127.0.0.1:636";

    public override string Suffix => "DC=ad,DC=test";

    public override string CaFile => Path.Combine(Lab.Folder ?? "", "tls", "ca.crt");

    public override string Uuid => "objectGUID";

    public override string OwnerAttribute => "managedBy";

    public override string NameAttribute => "sAMAccountName";

    public override string PasswordChange => $"replace: unicodePwd\n{Password}";

    public override string RootDn => "Administrator@ad.test";

    private static string Password =>
        $"unicodePwd:: {Convert.ToBase64String(System.Text.Encoding.Unicode.GetBytes($"\"{ServicePassword}\""))}\n";

    public static SambaAd Get()
    {
        Lab.Require();
        return Started.Value;
    }

    /// <summary>544 is an enabled account that needs no password.</summary>
    public override string Person(string dn, string name, int? number = null) =>
        $"{Line("dn", dn)}objectClass: user\n{Line("sAMAccountName", name)}userAccountControl: 544\n{(number is null ? "" : $"uidNumber: {number}\n")}\n";

    public override string Group(string dn, params string[] members) =>
        $"{Line("dn", dn)}objectClass: group\n{string.Concat(members.Select(member => Line("member", member)))}\n";
}
