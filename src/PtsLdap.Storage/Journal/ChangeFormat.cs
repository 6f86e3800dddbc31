using System.Text.Json;

namespace PtsLdap.Storage;

/// <summary>How changes and refusals stand in the journal. Other nodes and later versions replay these rows.</summary>
internal static class ChangeFormat
{
    /// <param name="before">The cell before the command, for the names of owners and creators.</param>
    /// <param name="after">The cell after it.</param>
    /// <param name="step">How many changes of the same command come before this one.</param>
    public static Remark Write(Change change, Cell before, Cell after, int step) =>
        change switch
        {
            EntryCreated(var entry) => new(
                entry.Id.IsUser ? JournalEvent.UserCreated
                    : entry.Serial > before.LastSerial ? JournalEvent.GroupCreated
                    : JournalEvent.GroupRestored,
                Party.Of(entry.Ref),
                After: Values.Of(entry, after)
            ),
            EntryDeleted({ Id.IsUser: true } user) => new(
                JournalEvent.UserDeleted,
                Party.Of(user.Ref),
                Before: Values.Of(user, before)
            ),
            EntryDeleted(var group) => new(
                JournalEvent.GroupDeleted,
                Party.Of(group.Ref),
                Before: Values.Of(group, before),
                After: new Deletion(step, before.LastSerial)
            ),
            EntryUpdated(var old, var now) => new(
                EventOf(old, now),
                Party.Of(now.Ref),
                old.Owner != now.Owner && now.Owner != EntryId.None ? Party.Of(after, now.Owner) : null,
                Values.Of(old, before),
                Values.Of(now, after)
            ),
            MembershipChange link => new(
                link is MemberAdded ? JournalEvent.MemberAdded : JournalEvent.MemberRemoved,
                Party.Of(link.Group),
                Party.Of(link.Member)
            ),
            MaxIdsChanged(var old, var now) => new(JournalEvent.MaxIdsChanged, Before: old, After: now),
            _ => throw new ArgumentOutOfRangeException(nameof(change)),
        };

    public static Remark Write(Command command, Refusal refusal, Cell cell)
    {
        var target = Party.Of(cell, command.Target);
        (Party? Entry, Party? Other, object? Asked) what = command switch
        {
            CreateUser(var name, var id) => (new Party(id?.Value, name.ToString()), null, null),
            CreateGroup(var name, var owner, var id) => (new Party(id?.Value, name.ToString()), Given(owner), null),
            MembershipCommand link => (target, Party.Of(cell, link.Member), null),
            ChangeEntry change => (
                target,
                Given(change.Owner),
                new { Name = change.Name.IsEmpty ? null : change.Name.ToString(), Given(change.NewId)?.Id }
            ),
            SetFields set => (
                target,
                null,
                new
                {
                    Flags = set.Flags?.ToString(),
                    set.GroupQuota,
                    set.ForeignCount,
                }
            ),
            SetMaxIds set => (null, null, new { set.User, set.Group }),
            RestoreGroup restore => (Party.Of(restore.Group.Ref), null, null),
            _ => (target, null, null),
        };
        return Refused(command.GetType().Name, refusal, what.Entry, what.Other, what.Asked);

        Party? Given(EntryId id) => id == EntryId.None ? null : Party.Of(cell, id);
    }

    public static Remark Refused(
        string command,
        Refusal refusal,
        Party? entry,
        Party? other = null,
        object? asked = null
    ) =>
        new(
            JournalEvent.ChangeRefused,
            entry,
            other,
            After: new
            {
                Command = command,
                refusal.Reason,
                Asked = asked,
            },
            Code: refusal.Code
        );

    /// <summary>Null for a row that changed no entry.</summary>
    public static Change? Read(JournalRow row) =>
        row.Event switch
        {
            JournalEvent.UserCreated or JournalEvent.GroupCreated or JournalEvent.GroupRestored => new EntryCreated(
                Parse<Values>(row.After).ToEntry()
            ),
            JournalEvent.UserDeleted or JournalEvent.GroupDeleted => new EntryDeleted(
                Parse<Values>(row.Before).ToEntry()
            ),
            JournalEvent.Renamed
            or JournalEvent.OwnerChanged
            or JournalEvent.Orphaned
            or JournalEvent.FlagsChanged
            or JournalEvent.QuotaChanged
            or JournalEvent.IdChanged
            or JournalEvent.Linked
            or JournalEvent.Unlinked
            or JournalEvent.LinkChanged
            or JournalEvent.Departed
            or JournalEvent.Returned => new EntryUpdated(
                Parse<Values>(row.Before).ToEntry(),
                Parse<Values>(row.After).ToEntry()
            ),
            JournalEvent.MemberAdded => new MemberAdded(
                new Party(row.EntryId, row.EntryName).ToRef(),
                new Party(row.OtherId, row.OtherName).ToRef()
            ),
            JournalEvent.MemberRemoved => new MemberRemoved(
                new Party(row.EntryId, row.EntryName).ToRef(),
                new Party(row.OtherId, row.OtherName).ToRef()
            ),
            JournalEvent.MaxIdsChanged => new MaxIdsChanged(Parse<MaxIds>(row.Before), Parse<MaxIds>(row.After)),
            _ => null,
        };

    /// <summary>What it takes to restore a deleted group.</summary>
    public static (Entry Group, int Steps, int LastSerial) ReadDeletion(JournalRecord row) =>
        Parse<Deletion>(row.After?.GetRawText()) is var deletion
            ? (Parse<Values>(row.Before?.GetRawText()).ToEntry(), deletion.Steps, deletion.LastSerial)
            : default;

    private static JournalEvent EventOf(Entry old, Entry now) =>
        old.Id != now.Id ? JournalEvent.IdChanged
        : old.Owner != now.Owner
            ? now.Owner == EntryId.None ? JournalEvent.Orphaned
                : JournalEvent.OwnerChanged
        : old.Name != now.Name ? JournalEvent.Renamed
        : old.Flags != now.Flags ? JournalEvent.FlagsChanged
        : old.Link == now.Link ? JournalEvent.QuotaChanged
        : now.Link is null ? JournalEvent.Unlinked
        : old.Link?.Uuid != now.Link.Uuid ? JournalEvent.Linked
        : old.Link.Departed == now.Link.Departed ? JournalEvent.LinkChanged
        : now.Link.Departed is null ? JournalEvent.Returned
        : JournalEvent.Departed;

    private static T Parse<T>(string? json) =>
        JsonSerializer.Deserialize<T>(json ?? "null", JournalRecord.Json)
        ?? throw new FormatException("A journal row lacks its values.");

    private sealed record Deletion(int Steps, int LastSerial);

    private sealed record Values(
        int Id,
        string Name,
        Party Owner,
        Party Creator,
        string? Flags,
        int? GroupQuota,
        int ForeignCount,
        int RealmGroup,
        int Serial,
        DirectoryLink? Link
    )
    {
        public static Values Of(Entry entry, Cell cell) =>
            new(
                entry.Id.Value,
                entry.Name.ToString(),
                Party.Of(cell, entry.Owner),
                Party.Of(cell, entry.Creator),
                entry.Flags?.ToString(),
                entry.GroupQuota,
                entry.ForeignCount,
                entry.RealmGroup.Value,
                entry.Serial,
                entry.Link
            );

        public Entry ToEntry() =>
            new(new EntryId(Id), EntryName.Parse(Name), Serial, Owner.ToRef().Id, Creator.ToRef().Id)
            {
                Flags = Flags is null ? null : PrivacyFlags.TryParse(Flags),
                GroupQuota = GroupQuota,
                ForeignCount = ForeignCount,
                RealmGroup = new EntryId(RealmGroup),
                Link = Link,
            };
    }
}
