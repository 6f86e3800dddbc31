namespace PtsLdap.Storage.Tables;

/// <summary>How a token came about. The names are stored as text.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<TokenKind>))]
public enum TokenKind
{
    /// <summary>An administrator issued it.</summary>
    Issued,

    /// <summary>An administrator issued it, and it can only be traded for a session, once.</summary>
    Link,

    /// <summary>Its holder signed in with Kerberos, a link or another token.</summary>
    Session,

    /// <summary>Its holder signed in with a directory password.</summary>
    Password,

    /// <summary>Its holder signed in through the site's single sign-on.</summary>
    SignOn,
}
