namespace PtsLdap.Storage.Journaling;

/// <summary>A narrative is a one-line summary of a journal row, for people to read.</summary>
public static class Narrative
{
    public static string Of(JournalRecord record)
    {
        var entry = NameOf(record.Entry);
        var other = NameOf(record.Other);
        return record.Event switch
        {
            JournalEvent.UserCreated or JournalEvent.UserDeleted or JournalEvent.GroupDeleted =>
                $"{entry}, id {record.Entry?.Id}",
            JournalEvent.GroupCreated or JournalEvent.GroupRestored => DescribeNewGroup(record, entry),
            JournalEvent.Renamed => BeforeAndAfter(record, "name"),
            JournalEvent.OwnerChanged => DescribeOwnerChange(record, entry),
            JournalEvent.Orphaned => $"{entry}: its owner {FieldText(record.Before, "owner")} was deleted",
            JournalEvent.FlagsChanged => $"{entry}: flags {BeforeAndAfter(record, "flags")}",
            JournalEvent.DescriptionChanged => FindField(record.After, "description") is { } description
                ? $"{entry}: described as \"{description}\""
                : $"{entry}: description removed",
            JournalEvent.PublishedNameChanged => $"{entry}: published name {BeforeAndAfter(record, "publishedName")}",
            JournalEvent.SignOnAccountChanged => FindField(record.After, "signOnAccount") is null
                ? $"{entry}: untied from the single sign-on"
                : $"{entry}: tied to an account of the single sign-on",
            JournalEvent.QuotaChanged => $"{entry}: quota {BeforeAndAfter(record, "groupQuota")}",
            JournalEvent.IdChanged => $"{entry}: id {BeforeAndAfter(record, "id")}",
            JournalEvent.Linked or JournalEvent.LinkChanged or JournalEvent.Departed or JournalEvent.Returned =>
                $"{entry}: {DescribeLink(record.After)}",
            JournalEvent.Unlinked => $"{entry}: {DescribeLink(record.Before)}",
            JournalEvent.MemberAdded when record.After is not null =>
                $"{other} into {entry}, until {EndText(record.After)}",
            JournalEvent.MemberAdded => $"{other} into {entry}",
            JournalEvent.MembershipEndChanged =>
                $"{other} in {entry}: ends {EndText(record.Before)} -> {EndText(record.After)}",
            JournalEvent.MemberRemoved when record.After is not null =>
                $"{other} out of {entry}: {FieldText(record.After, "reason")} at {EndText(record.Before)}",
            JournalEvent.MemberRemoved => $"{other} out of {entry}",
            JournalEvent.MaxIdsChanged =>
                $"user {BeforeAndAfter(record, "user")}, group {BeforeAndAfter(record, "group")}",
            JournalEvent.ChangeRefused => WithReason(record, $"{FieldText(record.After, "command")} {entry} {other}"),
            JournalEvent.TokenIssued or JournalEvent.TokenRevoked => DescribeToken(record, entry),
            JournalEvent.SignInFailed => WithReason(record, $"{entry} by {FieldText(record.After, "method")}"),
            JournalEvent.DirectoryDrift when record.Entry is not null => DescribeDrift(record, entry),
            _ => $"{entry} {AllFieldsText(record.After ?? record.Before)}".Trim(),
        };
    }

    private static string DescribeNewGroup(JournalRecord record, string entry)
    {
        var owner = FieldText(record.After, "owner");
        var creator = FieldText(record.After, "creator");
        return $"{entry}, id {record.Entry?.Id}, owner {owner}, creator {creator}";
    }

    /// <summary>A group's name begins with that of its owner, so a new owner can also rename the group.</summary>
    private static string DescribeOwnerChange(JournalRecord record, string entry)
    {
        var summary = $"{entry}: owner {BeforeAndAfter(record, "owner")}";
        var oldName = FieldText(record.Before, "name");
        return oldName == entry ? summary : $"{summary}, was {oldName}";
    }

    private static string DescribeDrift(JournalRecord record, string entry)
    {
        var byEditor = FindField(record.After, "editor") is { } editor ? $" by {editor}" : "";
        return $"{entry}: edited in the directory{byEditor}, and {FieldText(record.After, "response")}";
    }

    private static string DescribeToken(JournalRecord record, string entry)
    {
        var token = record.After ?? record.Before;
        var kind = FieldText(token, "kind").ToLowerInvariant();
        var summary = $"{entry}: {kind} token {FieldText(token, "tokenId")}";
        return FindField(token, "reason") is { } reason ? $"{summary}, ended because {reason}" : summary;
    }

    private static string DescribeLink(JsonElement? values)
    {
        var match = FindField(values, "match");
        if ((FindField(values, "link") ?? match) is not { } link)
        {
            return "";
        }

        var parts = new List<string> { FieldText(link, "dn") };
        if (match is not null)
        {
            parts.Add("which it does not follow");
        }

        if (FindField(link, "trustedAs") is { } names)
        {
            parts.Add($"trusted as {names.ToString().Replace('\n', ' ')}");
        }

        if (FindField(link, "reloadedUuid") is not null)
        {
            parts.Add("which has a new UUID");
        }

        if (link.GetProperty("contested").GetBoolean())
        {
            parts.Add("and another person has the name");
        }

        return string.Join(", ", parts);
    }

    private static string EndText(JsonElement? values) =>
        FindField(values, "until") is { } until ? TimeText.Show(until.GetDateTime()) : TimeText.Never;

    private static string WithReason(JournalRecord record, string attempt) =>
        $"{attempt.Trim()}: {FieldText(record.After, "reason")}";

    private static string BeforeAndAfter(JournalRecord record, string field) =>
        $"{FieldText(record.Before, field)} -> {FieldText(record.After, field)}";

    private static string NameOf(NamedId? namedId) => namedId?.Name ?? $"{namedId?.Id}";

    private static JsonElement? FindField(JsonElement? values, string field)
    {
        if (values is null)
        {
            return null;
        }

        return values.Value.TryGetProperty(field, out var value) ? value : null;
    }

    /// <summary>The journal leaves out a value that is not set, such as flags that follow the default.</summary>
    private static string FieldText(JsonElement? values, string field) =>
        FindField(values, field) is { } value ? ValueText(value) : "default";

    private static string ValueText(JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Array)
        {
            return string.Join("; ", value.EnumerateArray().Select(ValueText));
        }

        if (value.ValueKind == JsonValueKind.Object)
        {
            var shown = FindField(value, "name") ?? FindField(value, "id") ?? value;
            return shown.ToString();
        }

        return value.ToString();
    }

    private static string AllFieldsText(JsonElement? values)
    {
        if (values is null)
        {
            return "";
        }

        var fields = values.Value.EnumerateObject().Select(field => $"{field.Name} {ValueText(field.Value)}");
        return string.Join(", ", fields);
    }
}
