using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Tokens;

/// <summary>A token, without its secret.</summary>
/// <param name="Id">The start of the token's hash, by which it is listed and revoked.</param>
public sealed record TokenInfo(string Id, NamedId User, TokenKind Kind, DateTime Issued, DateTime Expires)
{
    /// <summary>
    /// The administrator who issued it. Null if its user signed in, or if the issuer was not recorded.
    /// </summary>
    public NamedId? Issuer { get; init; }

    /// <summary>
    /// Whether the token has ended because its issuer is no longer an administrator. Whatever used it needs a new one.
    /// </summary>
    public bool NeedsReview { get; init; }

    /// <summary>Whether the token may change nothing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ReadOnly { get; init; }

    /// <summary>The only groups in which the token has its user's rights. It is left out if there is no limit.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<NamedId>? Groups { get; init; }

    /// <summary>Whether the token can import ACLs, and do nothing else.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ImportsAcls { get; init; }

    /// <summary>The limits in words, such as "read-only; only ana:team". It is empty if there are none.</summary>
    public string DescribeLimits()
    {
        var names = Groups is [] ? "deleted groups" : string.Join(", ", Groups?.Select(group => group.Name) ?? []);
        string?[] limits =
        [
            ReadOnly ? "read-only" : null,
            Groups is null ? null : $"only {names}",
            ImportsAcls ? "only imports ACLs" : null,
        ];
        return string.Join("; ", limits.OfType<string>());
    }
}
