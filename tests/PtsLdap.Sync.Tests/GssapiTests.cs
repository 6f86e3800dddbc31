namespace PtsLdap.Sync.Tests;

public sealed class GssapiTests
{
    [Fact]
    public void Gssapi_binds_with_a_keytab_and_no_password()
    {
        // The server refuses a connection that Kerberos does not encrypt, which is more than signing.
        using var slapd = NewServer("sasl-host localhost.example.com\nsasl-secprops minssf=56");
        using var node = NewNode(slapd, slapd.Url.Replace("127.0.0.1", "localhost"));
        Assert.Contains("It needs a Kerberos ticket", node.Run("doctor").Output);
        node.Environment["KRB5_CLIENT_KTNAME"] = node.Folder["client"];
        Assert.Contains("a group was added", node.Run("doctor").Ok());
    }

    /// <summary>
    /// OpenLDAP stands in for Windows. It checks a channel binding that is sent, so a server that expects another kind
    /// refuses ours only if we send one.
    /// </summary>
    [Theory]
    [InlineData("ActiveDirectory", "tls-endpoint", "ok    directory bind")]
    [InlineData("ActiveDirectory", "tls-unique", "FAIL  directory bind")]
    [InlineData("OpenLdap", "tls-unique", "ok    directory bind")]
    public void A_bind_to_Active_Directory_inside_TLS_is_tied_to_the_certificate(
        string kind,
        string binding,
        string says
    )
    {
        using var slapd = NewServer(
            $"sasl-host 127.0.0.1\nsasl-cbinding {binding}\nTLSCipherSuite NORMAL:-VERS-TLS1.3"
        );
        using var node = NewNode(slapd, slapd.TlsUrl, $"Directory__Kind={kind}", $"Directory__CaFile={slapd.CaFile}");
        node.Environment["KRB5_CLIENT_KTNAME"] = node.Folder["client"];
        Assert.Contains(says, node.Run("doctor").Output);
    }

    private static Slapd NewServer(string globals)
    {
        Lab.Require();
        return new Slapd(globals: $"authz-regexp uid=syncer,.* cn=ptsldap,dc=example,dc=com\n{globals}");
    }

    /// <summary>Also makes the keys of both sides, and starts the server again with its own.</summary>
    private static Node NewNode(Slapd slapd, string url, params string[] settings)
    {
        var node = new Node([
            $"Directory__Url={url}",
            "Directory__Bind=Gssapi",
            $"Directory__PeopleBase={slapd.Suffix}",
            "Directory__PersonAttribute=cn",
            $"Directory__Publish__Base=ou=afs,{slapd.Writable}",
            .. settings,
        ]);
        AddKey("ldap/localhost.example.com", node.Folder["server"]);
        AddKey("ldap/127.0.0.1", node.Folder["server"]);
        AddKey("syncer", node.Folder["client"]);
        slapd.Kill();
        slapd.Environment["KRB5_KTNAME"] = node.Folder["server"];
        slapd.Start();
        node.Environment["KRB5CCNAME"] = $"FILE:{node.Folder["tickets"]}";
        return node;
    }

    private static void AddKey(string principal, string keytab) =>
        Shell
            .Run(
                "bash",
                "-c",
                $"kadmin.local addprinc -randkey {principal}; kadmin.local ktadd -k {keytab} {principal}"
            )
            .Ok();
}
