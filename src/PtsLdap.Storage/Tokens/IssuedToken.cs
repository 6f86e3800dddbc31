namespace PtsLdap.Storage;

/// <summary>A new token with its secret. The secret is not stored, so it can be shown only this once.</summary>
public sealed record IssuedToken(string Token, TokenInfo Info);
