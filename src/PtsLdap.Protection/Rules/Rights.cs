namespace PtsLdap.Protection.Rules;

/// <summary>What one caller may do in one cell.</summary>
internal readonly record struct Rights(Cell Cell, Policy Policy, EntryId Caller)
{
    public static Refusal UnknownCaller { get; } =
        Refusal.Denied("The caller has no entry as a local user of this cell, or that user is suspended or contested.");

    /// <summary>It takes away the caller's rights over other entries. Each command checks the rest of it.</summary>
    public TokenScope? Scope { get; init; }

    public bool IsAdministrator => IsIn(EntryId.Administrators);

    /// <summary>Whether the caller may rename, hand over or delete the entry.</summary>
    public bool Controls(Entry entry) => IsAdministrator || (!Policy.Restricted && Owns(entry));

    public bool MaySetFlags(Entry entry) => IsAdministrator || (!Policy.Restricted && OwnsOrIs(entry));

    public bool OwnsOrIs(Entry entry) => IsInScope(entry) && (entry.Id == Caller || Owns(entry));

    public bool Has(Right right, Entry entry)
    {
        var reads = right is not (Right.Add or Right.Remove);
        if (!reads && Policy.Restricted)
        {
            return IsAdministrator;
        }

        var audience = Policy.FlagsOf(entry).AudienceOf(right);
        if (!IsInScope(entry))
        {
            return reads && audience == Audience.Anyone;
        }

        return audience == Audience.Anyone
            || IsAdministrator
            || OwnsOrIs(entry)
            || (audience == Audience.Members && IsIn(entry.Id))
            || (reads && IsIn(EntryId.Viewers));
    }

    public bool IsInScope(Entry entry) => Scope is null || Scope.Covers(entry);

    public bool IsIn(EntryId group) => Nesting.IsMember(Cell, Policy, Caller, group);

    private bool Owns(Entry entry) => entry.Owner == Caller || IsIn(entry.Owner);
}
