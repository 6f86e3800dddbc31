namespace PtsLdap.Sync.Running.Status;

/// <remarks>What sort of thing the sync has passed over.</remarks>
[JsonConverter(typeof(JsonStringEnumConverter<PassedOverKind>))]
public enum PassedOverKind
{
    /// <summary>A member of a followed group that is no active user of the cell.</summary>
    Member,

    /// <summary>A group inside a followed group, whose people get nothing from it.</summary>
    InnerGroup,

    /// <summary>A part of the directory that another server holds.</summary>
    Referral,

    /// <summary>An entry that matches the settings, and has no login or name that AFS can use.</summary>
    NoName,

    /// <summary>A further login of a person, who is followed under one login only.</summary>
    FurtherLogin,

    /// <summary>An entry that is both a person and a group. A group that lists it gets the person.</summary>
    PersonAndGroup,

    /// <summary>A user of the cell who has no entry in the directory.</summary>
    NoEntry,
}

/// <summary>Something that the sync does not use. It need not be a mistake.</summary>
/// <param name="Name">Its DN, its login, or the URL of a referral.</param>
/// <param name="Groups">The DNs of the followed groups that list it.</param>
public sealed record PassedOver(PassedOverKind Kind, string Name, string Reason, IReadOnlyList<string> Groups)
{
    internal const string ReferralAdvice =
        "To read it with the same account, add that server to Directory.ReferralServers. "
        + "Other domains of Active Directory cannot be read.";

    internal static PassedOver OfReferral(string url) =>
        new(PassedOverKind.Referral, url, $"Another server holds this part of the directory. {ReferralAdvice}", []);
}
