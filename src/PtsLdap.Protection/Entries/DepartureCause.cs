namespace PtsLdap.Protection.Entries;

/// <summary>Why a user or a group has departed. The names are stored.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<DepartureCause>))]
public enum DepartureCause
{
    /// <summary>The directory entry was deleted, or has left the base that is followed.</summary>
    Gone,

    /// <summary>The directory says that the account is disabled, or has ended.</summary>
    Disabled,

    /// <summary>The account is still in use, and no longer matches the filter.</summary>
    LeftFilter,
}
