using System.Text.Json;

namespace PtsLdap.Storage;

/// <summary>Says in a few words what a journal row holds, for people to read.</summary>
public static class Narrative
{
    public static string Of(JournalRecord record)
    {
        var (entry, other) = (NameOf(record.Entry), NameOf(record.Other));
        return record.Event switch
        {
            JournalEvent.UserCreated => $"{entry}, id {record.Entry?.Id}",
            JournalEvent.GroupCreated or JournalEvent.GroupRestored =>
                $"{entry}, id {record.Entry?.Id}, owner {Text(record.After, "owner")}, creator {Text(record.After, "creator")}",
            JournalEvent.UserDeleted or JournalEvent.GroupDeleted => $"{entry}, id {record.Entry?.Id}",
            JournalEvent.Renamed => Shift("name"),
            JournalEvent.OwnerChanged =>
                $"{entry}: owner {Shift("owner")}{(Text(record.Before, "name") is var old && old != entry ? $", was {old}" : "")}",
            JournalEvent.Orphaned => $"{entry}: its owner {Text(record.Before, "owner")} was deleted",
            JournalEvent.FlagsChanged => $"{entry}: flags {Shift("flags")}",
            JournalEvent.QuotaChanged => $"{entry}: quota {Shift("groupQuota")}",
            JournalEvent.IdChanged => $"{entry}: id {Shift("id")}",
            JournalEvent.Linked
            or JournalEvent.LinkChanged
            or JournalEvent.Departed
            or JournalEvent.Returned
            or JournalEvent.Unlinked =>
                $"{entry}: {Link(record.Event == JournalEvent.Unlinked ? record.Before : record.After)}",
            JournalEvent.MemberAdded => $"{other} into {entry}",
            JournalEvent.MemberRemoved => $"{other} out of {entry}",
            JournalEvent.MaxIdsChanged => $"user {Shift("user")}, group {Shift("group")}",
            JournalEvent.ChangeRefused =>
                $"{$"{Text(record.After, "command")} {entry} {other}".Trim()}: {Text(record.After, "reason")}",
            JournalEvent.TokenIssued or JournalEvent.TokenRevoked when (record.After ?? record.Before) is var token =>
                $"{entry}: {Text(token, "kind").ToLowerInvariant()} token {Text(token, "tokenId")}",
            JournalEvent.SignInFailed =>
                $"{$"{entry} by {Text(record.After, "method")}".Trim()}: {Text(record.After, "reason")}",
            JournalEvent.DirectoryDrift when record.Entry is not null =>
                $"{entry}: edited in the directory, and {Text(record.After, "response")}",
            _ => $"{entry} {Fields(record.After ?? record.Before)}".Trim(),
        };

        string Shift(string field) => $"{Text(record.Before, field)} -> {Text(record.After, field)}";
    }

    private static string Link(JsonElement? values) =>
        values?.TryGetProperty("link", out var link) == true
            ? $"{Text(link, "dn")}{(link.GetProperty("contested").GetBoolean() ? ", and another person has the name" : "")}"
            : "";

    private static string NameOf(Party? party) => party?.Name ?? $"{party?.Id}";

    private static string Text(JsonElement? values, string field) =>
        values?.TryGetProperty(field, out var value) == true ? Text(value) : "default";

    private static string Text(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object
                when value.TryGetProperty("name", out var name) || value.TryGetProperty("id", out name) =>
                name.ToString(),
            JsonValueKind.Array => string.Join("; ", value.EnumerateArray().Select(Text)),
            _ => value.ToString(),
        };

    private static string Fields(JsonElement? values) =>
        values is { } some
            ? string.Join(", ", some.EnumerateObject().Select(field => $"{field.Name} {Text(field.Value)}"))
            : "";
}
