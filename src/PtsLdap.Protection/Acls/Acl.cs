namespace PtsLdap.Protection.Acls;

/// <summary>The access list of one folder.</summary>
public sealed record Acl(IReadOnlyList<AclEntry> Entries)
{
    /// <summary>Reads what <see cref="ToString"/> has written.</summary>
    public static Acl Parse(string text)
    {
        var pairs = text.Split(' ').Chunk(2);
        var entries = pairs.Select(pair =>
            AclEntry.TryParse(pair[0], pair[1]) ?? throw new FormatException($"'{text}' is not an ACL.")
        );
        return new Acl([.. entries]);
    }

    /// <summary>What a file server grants: all that the lines for these ids give, less all that they take away.</summary>
    public AclRights RightsOf(IReadOnlySet<EntryId> cps)
    {
        var granted = Sum(cps, negative: false).Without(Sum(cps, negative: true));
        return cps.Contains(EntryId.Administrators) ? granted.With(AclRights.OfAdministrators) : granted;
    }

    /// <summary>The stored form, such as "-101 +l 7 -w".</summary>
    public override string ToString() => string.Join(' ', Entries.Select(entry => $"{entry.Id} {entry.SignedRights}"));

    private AclRights Sum(IReadOnlySet<EntryId> cps, bool negative) =>
        Entries
            .Where(entry => entry.IsNegative == negative && cps.Contains(entry.Id))
            .Aggregate(AclRights.None, (sum, entry) => sum.With(entry.Rights));
}
