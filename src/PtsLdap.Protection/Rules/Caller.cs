namespace PtsLdap.Protection;

/// <summary>The identity that a caller has proved, on Rx or on HTTP.</summary>
/// <remarks>
/// Each call looks the entry up again, so a caller loses every right at the moment that the entry is deleted.
/// </remarks>
public abstract record Caller
{
    private Caller() { }

    public static Caller Anonymous { get; } = new Fixed(EntryId.Anonymous, "anonymous");

    /// <summary>The holder of the cell's key or of the operator's token. No user's name maps to it.</summary>
    public static Caller Superuser { get; } = new Fixed(EntryId.Administrators, "system:administrators");

    /// <summary>
    /// The sync with the directory. It has an administrator's rights, and only it may change a followed group.
    /// </summary>
    public static Caller Sync { get; } = new Fixed(EntryId.Administrators, "system:sync");

    /// <summary>The name under which the caller is audited.</summary>
    public abstract string Name { get; }

    /// <summary>The id that the caller acts as, or null if the caller may not act at all.</summary>
    public abstract EntryId? IdIn(Cell cell);

    private static bool IsUncontestedUser(Entry entry) => entry.Id.IsUser && entry.Link is not { Contested: true };

    /// <summary>A principal of a local realm.</summary>
    public sealed record Local(string Principal) : Caller
    {
        private readonly EntryName? _name = EntryName.TryParse(Principal)?.ToLower();

        public override string Name => Principal;

        public override EntryId? IdIn(Cell cell)
        {
            if (_name is not { } name || name.IsForeign)
            {
                return null;
            }

            if (cell.Find(name) is not { } entry)
            {
                return null;
            }

            return IsUncontestedUser(entry) ? entry.Id : null;
        }
    }

    /// <summary>A principal of another realm, as <c>name@realm</c>. It may register itself, and nothing more.</summary>
    public sealed record Foreign(string Principal) : Caller
    {
        public override string Name => Principal;

        public override EntryId? IdIn(Cell cell) => null;
    }

    /// <summary>One particular entry, and not a later one with its id or its name.</summary>
    public sealed record OfEntry(Entry Entry) : Caller
    {
        public override string Name => Entry.Name.ToString();

        public override EntryId? IdIn(Cell cell)
        {
            if (cell.Find(Entry.Id) is not { } current || current.Serial != Entry.Serial)
            {
                return null;
            }

            var mayAct = IsUncontestedUser(current) && !current.Name.IsForeign;
            return mayAct ? current.Id : null;
        }
    }

    /// <summary>A caller whose id does not depend on what the cell holds.</summary>
    private sealed record Fixed(EntryId Id, string Label) : Caller
    {
        public override string Name => Label;

        public override EntryId? IdIn(Cell cell) => Id;
    }
}
