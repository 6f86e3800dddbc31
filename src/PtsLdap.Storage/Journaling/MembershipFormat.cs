using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <summary>
/// The part of <see cref="ChangeFormat"/> for memberships. Only one that has an end has values in its rows.
/// </summary>
internal static class MembershipFormat
{
    private const string ExpiredReason = "expired";

    public static AuditEvent Write(MembershipChange change)
    {
        var group = NamedId.Of(change.Group);
        var member = NamedId.Of(change.Member);
        if (change is not MemberRemoved removal)
        {
            return new AuditEvent(JournalEvent.MemberAdded, group, member, After: ValuesOf(change.Until));
        }

        var reason = removal.HasExpired ? new Values(Until: null, ExpiredReason) : null;
        return new AuditEvent(JournalEvent.MemberRemoved, group, member, Before: ValuesOf(change.Until), After: reason);
    }

    public static AuditEvent Write(MembershipEndChanged change) =>
        new(
            JournalEvent.MembershipEndChanged,
            NamedId.Of(change.Group),
            NamedId.Of(change.Member),
            ValuesOf(change.Before),
            ValuesOf(change.After)
        );

    public static Change Read(JournalRow row)
    {
        var group = new NamedId(row.EntryId, row.EntryName).ToRef();
        var member = new NamedId(row.OtherId, row.OtherName).ToRef();
        var before = Parse(row.Before);
        var after = Parse(row.After);
        return row.Event switch
        {
            JournalEvent.MemberAdded => new MemberAdded(group, member) { Until = after?.Until },
            JournalEvent.MemberRemoved => new MemberRemoved(group, member)
            {
                Until = before?.Until,
                HasExpired = after?.Reason == ExpiredReason,
            },
            _ => new MembershipEndChanged(group, member, before?.Until, after?.Until),
        };
    }

    private static Values? ValuesOf(DateTime? until) => until is null ? null : new Values(until, Reason: null);

    private static Values? Parse(string? json) =>
        json is null ? null : JsonSerializer.Deserialize<Values>(json, JournalRecord.Json);

    /// <summary>The property names are stored.</summary>
    private sealed record Values(DateTime? Until, string? Reason);
}
