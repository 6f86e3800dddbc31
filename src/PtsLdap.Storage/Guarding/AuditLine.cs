using System.Security.Cryptography;

namespace PtsLdap.Storage.Guarding;

/// <summary>One line of the audit log: a row of the journal as JSON, with a last field "hash".</summary>
/// <param name="Body">The line without that field.</param>
/// <param name="Hash">Null in a line that version 0.1.0 wrote.</param>
/// <param name="Record">Null if the line is damaged.</param>
internal sealed record AuditLine(string Body, string? Hash, JournalRecord? Record)
{
    private const string HashStart = ",\"hash\":\"";
    private const string HashEnd = "\"}";
    private const int HashLength = 2 * SHA256.HashSizeInBytes;

    public string Text => Hash is null ? Body : $"{Body[..^1]}{HashStart}{Hash}{HashEnd}";

    /// <param name="previousHash">The hash of the line before, or null if there is none.</param>
    public static AuditLine Of(JournalRecord record, string? previousHash)
    {
        var body = record.ToJson();
        return new AuditLine(body, HashOf(previousHash, body), record);
    }

    public static AuditLine Parse(string text)
    {
        var bodyLength = text.Length - (HashStart.Length + HashLength + HashEnd.Length);
        var hasHash =
            bodyLength > 0
            && text.AsSpan(bodyLength).StartsWith(HashStart)
            && text.EndsWith(HashEnd, StringComparison.Ordinal);
        var body = hasHash ? $"{text[..bodyLength]}}}" : text;
        var hash = hasHash ? text.Substring(bodyLength + HashStart.Length, HashLength) : null;
        return new AuditLine(body, hash, JournalRecord.TryParse(body));
    }

    public bool Follows(string? previousHash) => Hash == HashOf(previousHash, Body);

    private static string HashOf(string? previousHash, string body) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(previousHash + body)));
}
