namespace PtsLdap.Web.Console.Members;

/// <summary>What adding or removing a list of members would do.</summary>
/// <param name="Unknown">The pasted names that no entry has.</param>
/// <param name="NearNames">For the first of those, the entries that may have been meant.</param>
internal sealed record ListPreview(
    bool Adds,
    MemberPlan Plan,
    IReadOnlyList<string> Unknown,
    ILookup<string, Entry> NearNames
)
{
    /// <summary>When the new memberships end. Null if they do not.</summary>
    public DateTime? Until { get; init; }

    /// <inheritdoc cref="PastedNames.Warning"/>
    public string? Warning { get; init; }
}
