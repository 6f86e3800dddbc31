namespace PtsLdap.Storage;

/// <summary>A token, without its secret.</summary>
/// <param name="Id">The start of the token's hash, by which it is listed and revoked.</param>
public sealed record TokenInfo(string Id, Party User, TokenKind Kind, DateTime Issued, DateTime Expires)
{
    /// <summary>
    /// The administrator who issued it. Null if its user signed in, or if the issuer was not recorded.
    /// </summary>
    public Party? Issuer { get; init; }

    /// <summary>
    /// Whether someone who is no longer an administrator had a hand in issuing it, and may still have it.
    /// </summary>
    public bool NeedsReview { get; init; }
}
