namespace PtsLdap.Sync.Running.Status;

/// <remarks>Why the sync reports a <see cref="SyncProblem"/>.</remarks>
[JsonConverter(typeof(JsonStringEnumConverter<SyncProblemKind>))]
[SchemaName("TroubleKind")]
public enum SyncProblemKind
{
    /// <summary>Another entry or name is in the way, and an administrator must decide what happens.</summary>
    Conflict,

    /// <summary>The change was refused, and is tried again later.</summary>
    SetAside,

    /// <summary>Someone edited a published entry in the directory, and the settings say to leave the edit.</summary>
    Drift,

    /// <summary>The directory's access rules are not in force, so private members are not published.</summary>
    Withheld,

    /// <summary>A followed user or group is gone from the directory. Only this kind needs no action.</summary>
    Departed,

    /// <summary>The account may not read an attribute that decides who is disabled or who is a member.</summary>
    Unreadable,
}

/// <summary>One thing that needs a person. The message says what to do.</summary>
[SchemaName("Trouble")]
public sealed record SyncProblem(SyncProblemKind Kind, string Name, string? Dn, string Message);
