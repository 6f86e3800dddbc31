using System.Text;

namespace PtsLdap.Testing;

/// <summary>An entry as ldapsearch shows it.</summary>
public sealed record Found(string Dn, ILookup<string, string> Attributes)
{
    public string[] this[string attribute] => [.. Attributes[attribute]];
}

/// <summary>
/// A real directory, read and edited as its root with OpenLDAP's own tools, which share no code with the product.
/// </summary>
public abstract class TestDirectory
{
    public const string ServicePassword = "Service-pass1";

    public abstract string Kind { get; }

    public abstract string Url { get; }

    public virtual string Suffix => "dc=example,dc=com";

    /// <summary>An ordinary account, which may read everything and write only under <see cref="Writable"/>.</summary>
    public virtual string ServiceDn => $"cn=ptsldap,{Suffix}";

    public string Writable => $"ou=apps,{Suffix}";

    public virtual string? CaFile => null;

    public virtual string Uuid => "entryUUID";

    public virtual string OwnerAttribute => "owner";

    public virtual string NameAttribute => "uid";

    /// <summary>The part of a modification that sets an entry's password to <see cref="ServicePassword"/>.</summary>
    public virtual string PasswordChange => $"replace: userPassword\nuserPassword: {ServicePassword}\n";

    public abstract string RootDn { get; }

    public abstract string RootPassword { get; }

    private Dictionary<string, string>? Trust => CaFile is null ? null : new() { ["LDAPTLS_CACERT"] = CaFile };

    /// <summary>A line of LDIF that is safe for any value.</summary>
    public static string Line(string attribute, string value) =>
        value.Length == 0
            ? $"{attribute}:\n"
            : $"{attribute}:: {Convert.ToBase64String(Encoding.UTF8.GetBytes(value))}\n";

    public static string Unit(string dn) =>
        $"dn: {dn}\nobjectClass: organizationalUnit\nou: {dn.Split(',', '=')[1]}\n\n";

    /// <summary>The value of a DN's first component, without its escapes.</summary>
    public static string Leaf(string dn)
    {
        var (bytes, value) = (Encoding.UTF8.GetBytes(dn[(dn.IndexOf('=') + 1)..]), new List<byte>());
        for (var i = 0; i < bytes.Length && bytes[i] != ','; i++)
        {
            var coded = bytes[i] == '\\' && char.IsAsciiHexDigit((char)bytes[i + 1]);
            value.Add(
                coded ? Convert.FromHexString(bytes.AsSpan(i + 1, 2))[0]
                : bytes[i] == '\\' ? bytes[++i]
                : bytes[i]
            );
            i += coded ? 2 : 0;
        }

        return Encoding.UTF8.GetString([.. value]);
    }

    public virtual string Person(string dn, string name, int? number = null) =>
        $"{Line("dn", dn)}objectClass: inetOrgPerson\n{Line("cn", Leaf(dn))}sn: x\n{Line("uid", name)}"
        + (
            number is null
                ? "\n"
                : $"objectClass: posixAccount\nuidNumber: {number}\ngidNumber: 100\nhomeDirectory: /home\n\n"
        );

    public virtual string Group(string dn, params string[] members) =>
        $"{Line("dn", dn)}objectClass: groupOfNames\n{Line("cn", Leaf(dn))}{string.Concat(members.DefaultIfEmpty("").Select(member => Line("member", member)))}\n";

    /// <summary>Applies LDIF. Records without a changetype are additions.</summary>
    public void Edit(string ldif) => TryEdit(ldif).Ok();

    public Ran TryEdit(string ldif) => Tool(ldif, "ldapmodify", "-a");

    public void Modify(string dn, string operation, string attribute, params string[] values) =>
        Edit(Modification(dn, operation, attribute, values));

    public static string Modification(string dn, string operation, string attribute, params string[] values) =>
        $"{Line("dn", dn)}changetype: modify\n{operation}: {attribute}\n{string.Concat(values.Select(value => Line(attribute, value)))}\n";

    public void Rename(string dn, string rdn, string? parent = null) =>
        Edit(
            $"{Line("dn", dn)}changetype: modrdn\n{Line("newrdn", rdn)}deleteoldrdn: 1\n{(parent is null ? "" : Line("newsuperior", parent))}\n"
        );

    public Ran Delete(string dn) => Tool("", "ldapdelete", "-r", dn);

    /// <summary>Nothing if the base does not exist.</summary>
    public List<Found> Search(string @base, string filter = "(objectClass=*)", params string[] attributes) =>
        Parse(
            Tool(
                "",
                [
                    "ldapsearch",
                    "-LLL",
                    "-o",
                    "ldif_wrap=no",
                    "-b",
                    @base,
                    filter,
                    .. attributes.Length > 0 ? attributes : ["*", Uuid],
                ]
            )
        );

    /// <summary>Some attributes, such as tokenGroups, are given only to a search for one entry.</summary>
    public Found Read(string dn, params string[] attributes) =>
        Parse(Tool("", ["ldapsearch", "-LLL", "-o", "ldif_wrap=no", "-s", "base", "-b", dn, .. attributes])).Single();

    /// <summary>Reads one entry from a server that may not be ready.</summary>
    public Ran TrySearch(string dn) =>
        Tool("", "ldapsearch", "-LLL", "-o", "ldif_wrap=no", "-s", "base", "-b", dn, "dn");

    /// <summary>Whether the server lets an entry sign in with <see cref="ServicePassword"/>.</summary>
    public bool AcceptsBindOf(string dn) =>
        Shell
            .RunWith(
                "",
                Trust,
                "ldapsearch",
                "-x",
                "-H",
                Url,
                "-D",
                dn,
                "-w",
                ServicePassword,
                "-s",
                "base",
                "-b",
                "",
                "1.1"
            )
            .Exit == 0;

    public abstract void Kill();

    public abstract void Start();

    public abstract void Signal(string signal);

    protected static List<Found> Parse(Ran search) =>
        search.Exit == 32
            ? []
            :
            [
                .. search
                    .Ok()
                    .Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
                    .Where(record => record.StartsWith("dn:", StringComparison.Ordinal))
                    .Select(record =>
                    {
                        var values = record
                            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                            .Select(line => line.Split(':', 2))
                            .ToLookup(
                                pair => pair[0],
                                pair =>
                                    pair[1].StartsWith(':')
                                        ? EntryName.Decode(Convert.FromBase64String(pair[1][1..]))
                                        : pair[1].TrimStart(' '),
                                StringComparer.OrdinalIgnoreCase
                            );
                        return new Found(values["dn"].Single(), values);
                    }),
            ];

    protected void AwaitAnswer() =>
        Wait.Until(() => Tool("", "ldapsearch", "-s", "base", "-b", Suffix).Ok()).GetAwaiter().GetResult();

    private Ran Tool(string input, params string[] command) =>
        Shell.RunWith(input, Trust, [command[0], "-x", "-H", Url, "-D", RootDn, "-w", RootPassword, .. command[1..]]);
}
