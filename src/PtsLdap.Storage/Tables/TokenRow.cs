using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage.Tables;

/// <summary>A bearer token. The row holds the hash of the secret, never the secret.</summary>
internal sealed record TokenRow
{
    public const int IdLength = 16;

    [MaxLength(64)]
    public required string Hash { get; init; }

    public int UserId { get; init; }

    public int UserSerial { get; init; }

    public TokenKind Kind { get; init; }

    public DateTime Issued { get; init; }

    public DateTime Expires { get; init; }

    /// <summary>
    /// The administrators who stand behind the token, as a JSON array: its issuer first, then the issuer of the token
    /// that was used to issue it, and so on. It is null if the user signed in, or if the issuer was not recorded.
    /// </summary>
    public string? Issuers { get; set; }

    /// <summary>A <see cref="TokenScope"/> as JSON. It is null for a token that has all of its user's rights.</summary>
    public string? Scope { get; init; }

    /// <summary>
    /// When the token ended because its issuer stopped being an administrator. The row is kept only to tell the
    /// operator which scripts need a new token.
    /// </summary>
    public DateTime? Ended { get; init; }

    /// <summary>The start of the hash, by which the token is listed and revoked.</summary>
    public string ShortId() => Hash[..IdLength];
}
