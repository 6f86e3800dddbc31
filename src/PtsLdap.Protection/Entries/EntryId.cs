namespace PtsLdap.Protection.Entries;

/// <summary>An AFS id, as it stands on ACLs: positive for a user, negative for a group, 0 for nobody.</summary>
public readonly record struct EntryId(int Value) : IComparable<EntryId>
{
    /// <summary>The owner of an orphan.</summary>
    public static EntryId None => default;

    public static EntryId AnyUser => new(-101);

    public static EntryId AuthUser => new(-102);

    public static EntryId Viewers => new(-203);

    public static EntryId Administrators => new(-204);

    public static EntryId Backup => new(-205);

    public static EntryId Anonymous => new(32766);

    public bool IsUser => Value > 0;

    /// <summary>The lowest integer is no group: OpenAFS marks empty slots with it.</summary>
    public bool IsGroup => Value is < 0 and not int.MinValue;

    /// <summary>Whether this is one of the two groups whose members are implied, never listed.</summary>
    public bool IsImplicitGroup => this == AnyUser || this == AuthUser;

    /// <summary>Whether file servers rely on this entry, so that it is never renamed or deleted.</summary>
    public bool IsPermanent => IsImplicitGroup || this == Administrators || this == Anonymous;

    public static bool operator <(EntryId left, EntryId right) => left.Value < right.Value;

    public static bool operator >(EntryId left, EntryId right) => left.Value > right.Value;

    public static bool operator <=(EntryId left, EntryId right) => left.Value <= right.Value;

    public static bool operator >=(EntryId left, EntryId right) => left.Value >= right.Value;

    public int CompareTo(EntryId other) => Value.CompareTo(other.Value);

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);
}
