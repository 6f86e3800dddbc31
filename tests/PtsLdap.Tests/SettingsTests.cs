using System.Text;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Tests;

public sealed class SettingsTests : IDisposable
{
    private const string Directory =
        """ "Url": "ldaps://a ldaps://b", "BindDn": "cn=x", "PeopleBase": "ou=p", "Publish": { "Base": "ou=afs" } """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", true, "\r")]
    public void A_file_reads_the_same_however_it_was_saved(string encodingName, bool mark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var text = string.Join(
            lineEnd,
            "// a note",
            "{ \"cell\": { \"name\": \" zürich.example \", /* more */ \"GroupDepth\": \"3\", }, }"
        );
        var cell = Read(
            _folder.Write("settings.json", [.. mark ? encoding.Preamble : [], .. encoding.GetBytes(text)])
        ).Cell;
        Assert.Equal(("zürich.example", 3), (cell.Name, cell.GroupDepth));
    }

    [Fact]
    public void The_environment_overrides_the_file_and_a_secret_may_stand_in_a_file_beside_it()
    {
        _folder.Write("secret", " pass word \r\n");
        var file = _folder.Write(
            "settings.json",
            $$"""{ "Directory": { "Kind": 389, "PasswordFile": "secret", {{Directory}} } }"""
        );
        var directory = Read(
            file,
            ("PTSLDAP_Directory__Publish__Interval", "90s"),
            ("PTSLDAP_DIRECTORY__URL", "ldaps://c"),
            ("PTSLDAP_URL", "no setting")
        ).Directory!;
        Assert.Equal(
            (DirectoryKind.Ds389, " pass word ", TimeSpan.FromSeconds(90), "ldaps://c"),
            (directory.Kind, directory.Password, directory.Publish!.Interval, directory.Url.Single())
        );
        Assert.Equal("other", Read(file, ("PTSLDAP_Directory__Password", "other")).Directory!.Password);
    }

    [Theory]
    [InlineData("""{ "Htp": {} }""", "Htp is not a setting", "Did you mean Http?")]
    [InlineData(
        """{ "Directory": { "Pasword": "hunter2" } }""",
        "Directory.Pasword is not a setting",
        "Did you mean Password?"
    )]
    [InlineData("""{ "Store": { "Provider": "hunter2" } }""", "Store.Provider must be one of", "SqlServer")]
    [InlineData("""{ "Store": { "Provider": "SqlServer" } }""", "Store.ConnectionString is needed", "")]
    [InlineData("""{ "Store": "hunter2" }""", "Store takes an object", "")]
    [InlineData("""{ "Cell": { "DefaultGroupAccess": "SOMAR" } }""", "Cell.DefaultGroupAccess must be", "")]
    [InlineData("""{ "Cell": { "Restricted": true, "restricted": false } }""", "duplicate key", "")]
    [InlineData("""{ "Http": { "Urls": "http://example.com:80" } }""", "Http.Urls", "IP address")]
    [InlineData("""{ "Afs": { "Listen": "7002" } }""", "Afs.Listen", "")]
    [InlineData("""{ "Directory": { "Timeout": 30 } }""", "Directory.Timeout must be a length of time", "")]
    [InlineData("""{ "Directory": { "Url": "ldap://cn=x:hunter2@ldap.example.com" } }""", "Directory.Url takes", "")]
    [InlineData(
        """{ "Directory": { "Url": "ldap://ldap.example.com", "Password": "hunter2" } }""",
        "unencrypted",
        "Directory.StartTls"
    )]
    [InlineData("""{ "Directory": { "PasswordFile": "missing" } }""", "Directory.PasswordFile cannot be read", "")]
    [InlineData("""{ "Directory": { "PeopleFilter": "(&(a=b)" } }""", "Directory.PeopleFilter", "")]
    [InlineData(
        """{ "Directory": { "PeopleBase": "OU=Members, o=x", "Publish": { "Base": "o=x" } } }""",
        "Directory.PeopleBase is where",
        "ou=afs,o=x"
    )]
    [InlineData(
        """{ "Directory": { "Follow": { "Groups": { "Base": "ou=groups,o=x" } }, "Publish": { "Base": "o=x" } } }""",
        "Groups.Base is where",
        "ou=afs,o=x"
    )]
    [InlineData("{\n \"Directory\": { \"Password\": hunter2 } }", "line 2", "not valid JSON")]
    [InlineData("{ \u201CCell\u201D: {} }", "line 1", "curly quotes")]
    public void A_bad_setting_is_named_and_no_secret_is_shown(string json, string cause, string cure)
    {
        var message = Assert.Throws<SettingsException>(() => Read(_folder.Write("settings.json", json))).Message;
        Assert.Contains(cause, message);
        Assert.Contains(cure, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Theory]
    [InlineData("utf-16")]
    [InlineData("iso-8859-1")]
    public void An_encoding_that_no_mark_names_is_refused_and_not_guessed(string encodingName)
    {
        var file = _folder.Write(
            "settings.json",
            Encoding.GetEncoding(encodingName).GetBytes("""{ "Cell.Name": "zürich" }""")
        );

        Assert.EndsWith(
            "line 1: the text is not UTF-8. Save the file as UTF-8.",
            Assert.Throws<SettingsException>(() => Read(file)).Message
        );
    }

    [Fact]
    public void A_list_replaces_the_earlier_one_and_an_empty_value_brings_the_default_back()
    {
        var file = _folder.Write(
            "settings.json",
            """{ "Http.Urls": ["http://*:1", "http://*:2"], "Cell": { "GroupDepth": 3, "DefaultGroupAccess": "SOM--" } }"""
        );

        var overridden = Read(file, ("PTSLDAP_Http__Urls", "http://*:3"), ("PTSLDAP_Cell__GroupDepth", ""));

        Assert.Equal(["http://*:1", "http://*:2"], Read(file).Http.Urls);
        Assert.Equal(["http://*:3"], overridden.Http.Urls);
        Assert.Equal(new Policy().GroupDepth, overridden.Cell.GroupDepth);
        Assert.Equal("SOM--", overridden.Cell.DefaultGroupAccess.ToString());
    }

    [Fact]
    public void One_setting_is_enough_for_logins_with_dots_and_a_retired_key_still_loads()
    {
        var file = _folder.Write("settings.json", $$"""{ "Directory": { "Password": "x", {{Directory}} } }""");

        var settings = Read(
            file,
            ("PTSLDAP_Directory__Follow__Users__Filter", "(uid=*)"),
            ("PTSLDAP_Directory__Follow__Users__AllowDottedNames", "true"),
            ("PTSLDAP_Directory__Publish__UnixNames", "true")
        );

        Assert.True(settings.Afs.AllowDottedPrincipals);
        Assert.False(Read(file).Afs.AllowDottedPrincipals);
    }

    private static ServerSettings Read(string file, params (string Name, string Value)[] variables) =>
        SettingsReader.Read(
            file,
            new Terminal(
                Stream.Null,
                Stream.Null,
                Stream.Null,
                variables.ToDictionary(variable => variable.Name, variable => variable.Value)
            )
        );
}
