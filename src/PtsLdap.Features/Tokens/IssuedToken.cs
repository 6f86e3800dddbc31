namespace PtsLdap.Features.Tokens;

/// <remarks>A new token with its secret. The secret is not stored, so it can be shown only this once.</remarks>
public sealed record IssuedToken(string Token, TokenInfo Info);
