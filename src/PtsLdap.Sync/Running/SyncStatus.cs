using System.Text.Json.Serialization;

namespace PtsLdap.Sync;

[JsonConverter(typeof(JsonStringEnumConverter<Direction>))]
public enum Direction
{
    Publish,
    Follow,
}

[JsonConverter(typeof(JsonStringEnumConverter<TroubleKind>))]
public enum TroubleKind
{
    /// <summary>Something is in the way that only a person can judge.</summary>
    Conflict,

    /// <summary>The change was refused, and is tried again later.</summary>
    SetAside,

    /// <summary>An edit made in the directory, which the settings say to leave.</summary>
    Drift,

    /// <summary>The access rules are not in force, so private members are not published.</summary>
    Withheld,

    /// <summary>A followed user or group is gone from the directory. This alone needs nobody.</summary>
    Departed,
}

/// <summary>One thing that needs a person. The message says what to do.</summary>
public sealed record Trouble(TroubleKind Kind, string Name, string? Dn, string Message);

public sealed record RunCounts(
    int Created = 0,
    int Renamed = 0,
    int Updated = 0,
    int Deleted = 0,
    int MembersAdded = 0,
    int MembersRemoved = 0
)
{
    public static RunCounts operator +(RunCounts a, RunCounts b) =>
        new(
            a.Created + b.Created,
            a.Renamed + b.Renamed,
            a.Updated + b.Updated,
            a.Deleted + b.Deleted,
            a.MembersAdded + b.MembersAdded,
            a.MembersRemoved + b.MembersRemoved
        );

    public override string ToString()
    {
        (int Count, string What)[] parts =
        [
            (Created, "created"),
            (Renamed, "renamed"),
            (Updated, "updated"),
            (Deleted, "deleted"),
            (MembersAdded, MembersAdded == 1 ? "member added" : "members added"),
            (MembersRemoved, MembersRemoved == 1 ? "member removed" : "members removed"),
        ];
        return parts.Any(part => part.Count > 0)
            ? string.Join(", ", parts.Where(part => part.Count > 0).Select(part => $"{part.Count} {part.What}"))
            : "no changes";
    }
}

/// <param name="Full">Whether it compared everything, rather than only what had changed.</param>
/// <param name="Changes">The first lines of what it did, as a diff.</param>
public sealed record RunReport(
    DateTime Started,
    bool Full,
    double Seconds,
    RunCounts Counts,
    IReadOnlyList<string> Changes,
    string? Error
);

/// <summary>Removals that wait for approval.</summary>
/// <param name="Id">Changes whenever the removals do.</param>
/// <param name="Lines">The first of them, as a diff.</param>
public sealed record HeldPlan(string Id, string Reason, int Removals, IReadOnlyList<string> Lines);

/// <param name="Total">0 where it is not known beforehand.</param>
public sealed record Progress(string Doing, int Done, int Total);

/// <param name="Error">Why the latest run failed; null if it did not.</param>
/// <param name="LagChanges">How many journal rows have not been published. Always 0 for following.</param>
/// <param name="LagSeconds">For how long the two sides may have differed.</param>
/// <param name="Runs">Newest first.</param>
/// <param name="Troubles">The first of <paramref name="TroubleCount"/>.</param>
public sealed record DirectionStatus(
    Direction Direction,
    string? Server,
    string? Error,
    long LagChanges,
    double LagSeconds,
    Progress? Progress,
    IReadOnlyList<RunReport> Runs,
    IReadOnlyDictionary<TroubleKind, int> TroubleCount,
    IReadOnlyList<Trouble> Troubles,
    HeldPlan? Held
)
{
    public bool NeedsAttention =>
        Error is not null || Troubles.Any(trouble => trouble.Kind != TroubleKind.Departed) || Held is not null;
}

/// <param name="Directions">Empty if no directory is set up.</param>
public sealed record SyncStatus(IReadOnlyList<DirectionStatus> Directions)
{
    public bool NeedsAttention => Directions.Any(direction => direction.NeedsAttention);
}

/// <summary>What a full run would do now.</summary>
/// <param name="Lines">A diff, or LDIF if that was asked for.</param>
public sealed record PlanReport(
    Direction Direction,
    RunCounts Counts,
    IReadOnlyList<string> Lines,
    IReadOnlyList<Trouble> Troubles,
    HeldPlan? Held
);
