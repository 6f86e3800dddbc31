namespace PtsLdap.Protection.Rules;

/// <summary>The error codes of the protection protocol.</summary>
public enum RefusalCode
{
    /// <summary>Ubik's UNOQUORUM, on which AFS clients try the next server: the store cannot be reached.</summary>
    Unavailable = 5376,
    NameExists = 267264,
    IdExists = 267265,
    NoIds = 267266,

    /// <summary>The change may or may not have been made. Clients do not try another server on this.</summary>
    DatabaseFailed = 267267,
    NoEntry = 267268,
    PermissionDenied = 267269,
    NotGroup = 267270,
    NotUser = 267271,
    BadName = 267272,
    BadArgument = 267273,
    QuotaExhausted = 267274,
    GroupEmpty = 267276,
    Inconsistent = 267277,
    TooMany = 267279,
    NameTooLong = 267282,
}

/// <summary>Why a call was refused. The reason tells the caller nothing that the code does not imply.</summary>
public sealed record Refusal(RefusalCode Code, string Reason)
{
    /// <summary>The directory entry at which the change must be made instead.</summary>
    public string? Dn { get; init; }

    /// <summary>Whether the request was made for a version that is no longer the current one.</summary>
    public bool IsOutdated { get; init; }

    /// <summary>Set if the caller has asked too much, and may ask again after this many seconds.</summary>
    public int? RetryAfterSeconds { get; init; }

    public static Refusal TryLater(string reason, TimeSpan wait)
    {
        var seconds = (int)Math.Ceiling(wait.TotalSeconds);
        return new Refusal(RefusalCode.TooMany, $"{reason} Nothing was changed. Try again in {seconds} s.")
        {
            RetryAfterSeconds = seconds,
        };
    }

    public static Refusal Denied(string reason) => new(RefusalCode.PermissionDenied, reason);

    public static Refusal NoEntry(EntryId id) => new(RefusalCode.NoEntry, $"No user or group has the id {id}.");
}
