namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>Writes changes as LDIF (RFC 2849), which ldapmodify reads.</summary>
internal static class Ldif
{
    /// <summary>The record for one change, with the empty line that ends it.</summary>
    public static IEnumerable<string> Lines(LdapWrite write)
    {
        var change = write switch
        {
            LdapAdd add => AddLines(add),
            LdapModify modify => ModifyLines(modify),
            LdapRename rename => RenameLines(rename),
            _ => ["changetype: delete"],
        };
        return [ValueLine("dn", write.Dn.Text), .. change, ""];
    }

    private static List<string> AddLines(LdapAdd add)
    {
        List<string> lines = ["changetype: add"];
        foreach (var (attribute, values) in add.Attributes)
        {
            lines.AddRange(ValueLines(attribute, values));
        }

        return lines;
    }

    private static List<string> ModifyLines(LdapModify modify)
    {
        List<string> lines = ["changetype: modify"];
        foreach (var modification in modify.Modifications)
        {
            var keyword = modification.Operation.ToString().ToLowerInvariant();
            lines.Add($"{keyword}: {modification.Attribute}");
            lines.AddRange(ValueLines(modification.Attribute, modification.Values));
            lines.Add("-");
        }

        return lines;
    }

    private static List<string> RenameLines(LdapRename rename) =>
        [
            "changetype: modrdn",
            ValueLine("newrdn", rename.To.Rdn),
            "deleteoldrdn: 1",
            ValueLine("newsuperior", rename.To.Parent.Text),
        ];

    private static IEnumerable<string> ValueLines(string attribute, IReadOnlyList<string> values) =>
        values.Select(value => ValueLine(attribute, value));

    private static string ValueLine(string attribute, string value)
    {
        if (NeedsBase64(value))
        {
            var base64 = Convert.ToBase64String(Encoding.UTF8.GetBytes(value));
            return $"{attribute}:: {base64}";
        }

        // An empty value leaves no space after the colon.
        return $"{attribute}: {value}".TrimEnd();
    }

    private static bool NeedsBase64(string value)
    {
        var isPrintableAscii = !value.AsSpan().ContainsAnyExceptInRange(' ', '~');
        var beginsUnsafely = value is [' ' or ':' or '<', ..];
        return !isPrintableAscii || beginsUnsafely || value.EndsWith(' ');
    }
}
