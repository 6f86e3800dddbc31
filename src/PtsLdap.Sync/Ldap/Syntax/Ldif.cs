using System.Text;

namespace PtsLdap.Sync;

/// <summary>Writes requests as LDIF (RFC 2849), which ldapmodify reads.</summary>
internal static class Ldif
{
    public static IEnumerable<string> Lines(LdapWrite write)
    {
        IEnumerable<string> body = write switch
        {
            LdapAdd add =>
            [
                "changetype: add",
                .. add.Attributes.SelectMany(attribute =>
                    attribute.Values.Select(value => Line(attribute.Attribute, value))
                ),
            ],
            LdapModify modify => ["changetype: modify", .. modify.Modifications.SelectMany(Lines)],
            LdapRename(_, var to) =>
            [
                "changetype: modrdn",
                Line("newrdn", to.Rdn),
                "deleteoldrdn: 1",
                Line("newsuperior", to.Parent.Text),
            ],
            _ => ["changetype: delete"],
        };
        return [Line("dn", write.Dn.Text), .. body, ""];
    }

    private static IEnumerable<string> Lines(Modification change) =>
        [
            $"{change.Operation.ToString().ToLowerInvariant()}: {change.Attribute}",
            .. change.Values.Select(value => Line(change.Attribute, value)),
            "-",
        ];

    private static string Line(string attribute, string value) =>
        value.AsSpan().ContainsAnyExceptInRange(' ', '~') || value is [' ' or ':' or '<', ..] or [.., ' ']
            ? $"{attribute}:: {Convert.ToBase64String(Encoding.UTF8.GetBytes(value))}"
            : $"{attribute}: {value}".TrimEnd();
}
