namespace PtsLdap.Storage;

/// <summary>A token, without its secret.</summary>
/// <param name="Id">The start of the token's hash, by which it is listed and revoked.</param>
public sealed record TokenInfo(string Id, Party User, TokenKind Kind, DateTime Issued, DateTime Expires);
