namespace PtsLdap.Protection;

/// <summary>Who a front door has proved a caller to be.</summary>
/// <remarks>Each call finds the entry anew, so a caller loses every right at the moment that the entry is deleted.</remarks>
public abstract record Caller
{
    private Caller() { }

    public static Caller Anonymous { get; } = new Fixed(EntryId.Anonymous, "anonymous");

    /// <summary>The holder of the cell's key or of the operator's token. No name leads here.</summary>
    public static Caller Superuser { get; } = new Fixed(EntryId.Administrators, "system:administrators");

    /// <summary>The sync with the directory. It has an administrator's rights, and alone may change a followed group.</summary>
    public static Caller Sync { get; } = new Fixed(EntryId.Administrators, "system:sync");

    /// <summary>The name under which the caller is audited.</summary>
    public abstract string Name { get; }

    /// <summary>The id that the caller acts as, or null if the caller may not act at all.</summary>
    public abstract EntryId? IdIn(Cell cell);

    /// <summary>A principal of a local realm.</summary>
    public sealed record Local(string Principal) : Caller
    {
        private readonly EntryName? _name = EntryName.TryParse(Principal)?.ToLower();

        public override string Name => Principal;

        public override EntryId? IdIn(Cell cell) =>
            _name is { IsForeign: false } name
            && cell.Find(name) is { Id.IsUser: true, Link: not { Contested: true } } entry
                ? entry.Id
                : null;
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

        public override EntryId? IdIn(Cell cell) =>
            cell.Find(Entry.Id) is { Id.IsUser: true, Name.IsForeign: false, Link: not { Contested: true } } now
            && now.Serial == Entry.Serial
                ? now.Id
                : null;
    }

    private sealed record Fixed(EntryId Id, string Label) : Caller
    {
        public override string Name => Label;

        public override EntryId? IdIn(Cell cell) => Id;
    }
}
