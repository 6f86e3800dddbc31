using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Tokens;

/// <summary>Reads and writes <see cref="TokenRow.Issuers"/>.</summary>
internal static class TokenIssuers
{
    // No entry has this serial, so such an issuer counts as deleted.
    private const int NoSerial = 0;

    public static IReadOnlyList<TokenIssuer> Of(TokenRow row) =>
        row.Issuers is null ? [] : JsonSerializer.Deserialize<TokenIssuer[]>(row.Issuers, JournalRecord.Json) ?? [];

    /// <summary>The issuers of a token that an administrator issues now.</summary>
    /// <remarks>
    /// Those behind the administrator's own token are kept. Otherwise someone could issue a token in a colleague's
    /// name, use it to issue a second one, and keep that one after leaving.
    /// </remarks>
    public static string? ForIssuedToken(Entry administrator, Caller caller) =>
        ToText([new TokenIssuer(administrator.Serial, administrator.Name.ToString()), .. Behind(caller)]);

    /// <summary>A session that a link has started keeps the issuers of the link.</summary>
    public static string? ForSession(Caller caller) => ToText([.. Behind(caller)]);

    /// <summary>
    /// Finds the issuer of a token from format 1 in the journal. Gives null if that row is no longer kept.
    /// </summary>
    public static string? FromJournal(TokenRow token, CellContext context, Cell cell)
    {
        var userId = token.UserId;
        var issued = token.Issued;
        var rows = context
            .Journal.Where(row => row.Event == JournalEvent.TokenIssued && row.EntryId == userId && row.Time == issued)
            .ToList();
        var issuing = rows.Find(row => row.After?.Contains(token.ShortId(), StringComparison.Ordinal) == true);
        if (issuing?.ActorId is not { } actorId)
        {
            return null;
        }

        // An id that was ever retired may have passed to someone else since.
        var id = new EntryId(actorId);
        var serial = cell.Retired.Contains(id) ? null : cell.Find(id)?.Serial;
        return ToText([new TokenIssuer(serial ?? NoSerial, issuing.ActorName)]);
    }

    private static IReadOnlyList<TokenIssuer> Behind(Caller caller) =>
        caller is Caller.OfEntry user ? user.Issuers : [];

    private static string? ToText(TokenIssuer[] issuers) =>
        issuers.Length == 0
            ? null
            : JsonSerializer.Serialize(issuers.DistinctBy(issuer => issuer.Serial), JournalRecord.Json);
}
