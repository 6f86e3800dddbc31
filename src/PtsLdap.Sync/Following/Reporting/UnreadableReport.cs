using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Reporting;

/// <summary>Names each attribute that the account may not read, with what follows from that and the right to grant.</summary>
internal static class UnreadableReport
{
    /// <summary>It leaves out people who are neither followed nor users of the cell.</summary>
    public static List<SyncProblem> Of(DirectoryMirror mirror, Cell cell, Dialect dialect)
    {
        var relevant = mirror.Incomplete.Where(entry =>
            entry.IsGroup || entry.IsFollowed || entry.MayBeFollowed || cell.TiedTo(entry.Uuid).Count > 0
        );
        var byAttribute = relevant
            .SelectMany(entry => entry.Unreadable.Select(attribute => (Attribute: attribute, entry.Dn.Text)))
            .GroupBy(pair => pair.Attribute, pair => pair.Text)
            .OrderBy(dns => dns.Key, StringComparer.Ordinal);
        return [.. byAttribute.Select(dns => ProblemOf(dns.Key, dns.Min(StringComparer.Ordinal), dialect))];
    }

    private static SyncProblem ProblemOf(string attribute, string? exampleDn, Dialect dialect) =>
        new(
            SyncProblemKind.Unreadable,
            attribute,
            exampleDn,
            $"The account may not read {attribute}, in this entry and perhaps in others. "
                + $"{EffectOf(attribute, dialect)} {RightTo(attribute, dialect)}"
        );

    private static string EffectOf(string attribute, Dialect dialect)
    {
        if (AccountTerm.Attributes.Contains(attribute))
        {
            return "So it cannot see who is disabled, and no such person gets a user or becomes active again.";
        }

        return attribute == dialect.ChangeAttribute || attribute == dialect.UuidAttribute
            ? "So it must read the whole directory to find each change."
            : "So it cannot see who is a member or matches a filter, and removes nobody who may be or do so.";
    }

    private static string RightTo(string attribute, Dialect dialect) =>
        dialect.Kind switch
        {
            DirectoryKind.ActiveDirectory =>
                $"Grant the account the right to read {attribute}, or add it to the group Pre-Windows 2000 Compatible Access.",
            DirectoryKind.Ds389 =>
                $"Add {attribute} to the targetattr of an ACI that allows the account read and search.",
            _ => $"Grant the account read access, with a rule that begins: access to attrs={attribute}",
        };
}
