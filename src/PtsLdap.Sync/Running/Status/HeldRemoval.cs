namespace PtsLdap.Sync.Running.Status;

/// <summary>What a held removal would take away.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<RemovalKind>))]
public enum RemovalKind
{
    /// <summary>A member leaves a group.</summary>
    Member,

    /// <summary>A user or a group is marked as gone from the directory.</summary>
    Departure,

    /// <summary>An entry is deleted, from the cell or from the directory.</summary>
    Deletion,
}

/// <summary>One removal that waits for approval.</summary>
/// <param name="Line">Its line of the diff, by which it is known from run to run.</param>
internal sealed record HeldRemoval(RemovalKind Kind, string Line);
