using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage;

/// <summary>A bearer token. The row holds the hash of the secret, never the secret.</summary>
internal sealed class TokenRow
{
    [MaxLength(64)]
    public required string Hash { get; init; }

    public int UserId { get; init; }

    public int UserSerial { get; init; }

    public TokenKind Kind { get; init; }

    public DateTime Issued { get; init; }

    public DateTime Expires { get; init; }
}
