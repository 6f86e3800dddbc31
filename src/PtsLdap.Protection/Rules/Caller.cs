namespace PtsLdap.Protection.Rules;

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

    /// <summary>A superuser who is told the <see cref="SuspendedName"/> of each user without rights.</summary>
    public static Caller FileServer { get; } = new Fixed(EntryId.Administrators, "system:fileserver");

    /// <summary>
    /// The sync with the directory. It has an administrator's rights, and only it may change a followed group.
    /// </summary>
    public static Caller Sync { get; } = new Fixed(EntryId.Administrators, "system:sync");

    /// <summary>The server itself, when it removes a membership that has reached its end.</summary>
    public static Caller Expiry { get; } = new Fixed(EntryId.Administrators, "system:expiry");

    /// <summary>The name under which the caller is audited.</summary>
    public abstract string Name { get; }

    /// <summary>How the caller's token narrows the caller's rights. Null if nothing does.</summary>
    public TokenScope? Scope { get; init; }

    /// <summary>The id that the caller acts as, or null if the caller may not act at all.</summary>
    public abstract EntryId? IdIn(Cell cell, Policy policy);

    /// <summary>A principal of a local realm.</summary>
    public sealed record Local(string Principal) : Caller
    {
        private readonly EntryName? _name = EntryName.TryParse(Principal)?.ToLower();

        public override string Name => Principal;

        public override EntryId? IdIn(Cell cell, Policy policy) =>
            UserIn(cell) is { } user && UserStates.HasRights(user, policy) ? user.Id : null;

        /// <summary>The user who has the principal's name, whatever that user's state.</summary>
        public Entry? UserIn(Cell cell)
        {
            if (_name is not { } name || name.IsForeign)
            {
                return null;
            }

            return cell.Find(name) is { Id.IsUser: true } user ? user : null;
        }
    }

    /// <summary>A principal of another realm, as <c>name@realm</c>. It may register itself, and nothing more.</summary>
    public sealed record Foreign(string Principal) : Caller
    {
        public override string Name => Principal;

        public override EntryId? IdIn(Cell cell, Policy policy) => null;
    }

    /// <summary>A caller over HTTP. It is one particular entry, and not a later one with its id or its name.</summary>
    public sealed record OfEntry(Entry Entry) : Caller
    {
        /// <summary>
        /// If an administrator issued the caller's token: that administrator, then whoever issued the token that the
        /// administrator used, and so on. Any of them may be the person who is calling.
        /// </summary>
        public IReadOnlyList<TokenIssuer> Issuers { get; init; } = [];

        /// <summary>The id of the token that the caller has shown, if any.</summary>
        public string? TokenId { get; init; }

        public override string Name => Entry.Name.ToString();

        public override EntryId? IdIn(Cell cell, Policy policy)
        {
            if (cell.Find(Entry.Id) is not { } current || current.Serial != Entry.Serial)
            {
                return null;
            }

            var mayAct = current.Id.IsUser && !current.Name.IsForeign && UserStates.MaySignIn(current);
            return mayAct ? current.Id : null;
        }
    }

    /// <summary>A caller whose id does not depend on what the cell holds.</summary>
    private sealed record Fixed(EntryId Id, string Label) : Caller
    {
        public override string Name => Label;

        public override EntryId? IdIn(Cell cell, Policy policy) => Id;
    }
}
