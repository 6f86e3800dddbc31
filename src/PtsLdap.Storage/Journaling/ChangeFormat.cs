using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <summary>
/// Turns changes and refusals into journal rows, and rows back into changes. Other nodes and later versions replay
/// these rows, so the format must stay readable.
/// </summary>
internal static class ChangeFormat
{
    /// <param name="before">The cell before the command, for the names of owners and creators.</param>
    /// <param name="after">The cell after it.</param>
    /// <param name="step">How many changes of the same command come before this one.</param>
    public static AuditEvent Write(Change change, Cell before, Cell after, int step) =>
        change switch
        {
            EntryCreated created => WriteCreation(created, before, after),
            EntryDeleted deleted => WriteDeletion(deleted.Entry, before, step),
            EntryUpdated updated => WriteUpdate(updated, before, after),
            MembershipChange membership => MembershipFormat.Write(membership),
            MembershipEndChanged end => MembershipFormat.Write(end),
            IdsRetired(var ids) => new AuditEvent(
                JournalEvent.IdsRetired,
                After: new RetiredValues([.. ids.Select(id => id.Value)])
            ),
            MaxIdsChanged maxIds => new AuditEvent(
                JournalEvent.MaxIdsChanged,
                Before: maxIds.Before,
                After: maxIds.After
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(change)),
        };

    /// <summary>The row for a command that the rules refused.</summary>
    public static AuditEvent Write(Command command, Refusal refusal, Cell cell)
    {
        if (command is IfUnchanged conditional)
        {
            return Write(conditional.Command, refusal, cell);
        }

        if (command is IfVersion versioned)
        {
            return Write(versioned.Command, refusal, cell);
        }

        var arguments = CommandArguments.Of(command, cell);
        return Refused(command.GetType().Name, refusal, arguments.Entry, arguments.Other, arguments.RequestedValues);
    }

    /// <summary>The row for any refused request.</summary>
    /// <param name="asked">The values that the caller asked for. They are stored as JSON.</param>
    public static AuditEvent Refused(
        string command,
        Refusal refusal,
        NamedId? entry,
        NamedId? other = null,
        object? asked = null
    )
    {
        var details = new
        {
            Command = command,
            refusal.Reason,
            Asked = asked,
        };
        return new AuditEvent(JournalEvent.ChangeRefused, entry, other, After: details, Code: refusal.Code);
    }

    /// <summary>The change that a row records, or null for a row that did not change the cell.</summary>
    public static Change? Read(JournalRow row)
    {
        switch (row.Event)
        {
            case JournalEvent.UserCreated:
            case JournalEvent.GroupCreated:
            case JournalEvent.GroupRestored:
                return ReadCreation(row);
            case JournalEvent.UserDeleted:
            case JournalEvent.GroupDeleted:
                return new EntryDeleted(ParseEntry(row.Before));
            case JournalEvent.Renamed:
            case JournalEvent.OwnerChanged:
            case JournalEvent.Orphaned:
            case JournalEvent.FlagsChanged:
            case JournalEvent.DescriptionChanged:
            case JournalEvent.PublishedNameChanged:
            case JournalEvent.SignOnAccountChanged:
            case JournalEvent.QuotaChanged:
            case JournalEvent.IdChanged:
            case JournalEvent.Linked:
            case JournalEvent.Unlinked:
            case JournalEvent.LinkChanged:
            case JournalEvent.Departed:
            case JournalEvent.Returned:
                return new EntryUpdated(ParseEntry(row.Before), ParseEntry(row.After));
            case JournalEvent.MemberAdded:
            case JournalEvent.MemberRemoved:
            case JournalEvent.MembershipEndChanged:
                return MembershipFormat.Read(row);
            case JournalEvent.IdsRetired:
                return new IdsRetired([.. Parse<RetiredValues>(row.After).Ids.Select(id => new EntryId(id))]);

            case JournalEvent.MaxIdsChanged:
                return new MaxIdsChanged(Parse<MaxIds>(row.Before), Parse<MaxIds>(row.After));
            default:
                return null;
        }
    }

    /// <inheritdoc cref="Read(JournalRow)"/>
    public static Change? Read(JournalRecord record) =>
        Read(
            new JournalRow
            {
                Event = record.Event,
                ActorName = "",
                EntryId = record.Entry?.Id,
                EntryName = record.Entry?.Name,
                OtherId = record.Other?.Id,
                OtherName = record.Other?.Name,
                Before = record.Before?.GetRawText(),
                After = record.After?.GetRawText(),
            }
        );

    /// <param name="row">A row with the event <see cref="JournalEvent.GroupDeleted"/>.</param>
    public static DeletedGroup ReadDeletedGroup(JournalRecord row)
    {
        var deletion = Parse<GroupDeletionValues>(row.After?.GetRawText());
        var group = ParseEntry(row.Before?.GetRawText());
        return new DeletedGroup(group, deletion.Steps, deletion.LastSerial);
    }

    private static AuditEvent WriteCreation(EntryCreated creation, Cell before, Cell after)
    {
        var entry = creation.Entry;
        var values = EntryValues.Of(entry, after) with { LeavesCounter = creation.LeavesCounter ? true : null };
        return new AuditEvent(EventOfCreation(entry, before), NamedId.Of(entry.Ref), After: values);
    }

    private static EntryCreated ReadCreation(JournalRow row)
    {
        var values = Parse<EntryValues>(row.After);
        return new EntryCreated(values.ToEntry()) { LeavesCounter = values.LeavesCounter == true };
    }

    private static AuditEvent WriteDeletion(Entry entry, Cell before, int step)
    {
        var namedId = NamedId.Of(entry.Ref);
        var values = EntryValues.Of(entry, before);
        if (entry.Id.IsUser)
        {
            return new AuditEvent(JournalEvent.UserDeleted, namedId, Before: values);
        }

        var deletion = new GroupDeletionValues(step, before.LastSerial);
        return new AuditEvent(JournalEvent.GroupDeleted, namedId, Before: values, After: deletion);
    }

    private static AuditEvent WriteUpdate(EntryUpdated update, Cell before, Cell after)
    {
        var owner = update.After.Owner;
        var hasNewOwner = owner != update.Before.Owner && owner != EntryId.None;
        return new AuditEvent(
            EventOfUpdate(update.Before, update.After),
            Entry: NamedId.Of(update.After.Ref),
            Other: hasNewOwner ? NamedId.Of(after, owner) : null,
            Before: EntryValues.Of(update.Before, before),
            After: EntryValues.Of(update.After, after)
        );
    }

    private static JournalEvent EventOfCreation(Entry entry, Cell before)
    {
        if (entry.Id.IsUser)
        {
            return JournalEvent.UserCreated;
        }

        // A restored group keeps the serial that it had, and a new group gets a new one.
        return entry.Serial > before.LastSerial ? JournalEvent.GroupCreated : JournalEvent.GroupRestored;
    }

    /// <summary>An update may change several values. The first difference in this order names the event.</summary>
    private static JournalEvent EventOfUpdate(Entry before, Entry after)
    {
        if (before.Id != after.Id)
        {
            return JournalEvent.IdChanged;
        }

        if (before.Owner != after.Owner)
        {
            return after.Owner == EntryId.None ? JournalEvent.Orphaned : JournalEvent.OwnerChanged;
        }

        if (before.Name != after.Name)
        {
            return JournalEvent.Renamed;
        }

        if (before.Flags != after.Flags)
        {
            return JournalEvent.FlagsChanged;
        }

        if (before.Description != after.Description)
        {
            return JournalEvent.DescriptionChanged;
        }

        if (before.PublishedName != after.PublishedName)
        {
            return JournalEvent.PublishedNameChanged;
        }

        if (before.SignOnAccount != after.SignOnAccount)
        {
            return JournalEvent.SignOnAccountChanged;
        }

        if (before.Link != after.Link)
        {
            return EventOfLinkChange(before.Link, after.Link);
        }

        return before.Match == after.Match ? JournalEvent.QuotaChanged : EventOfStateChange(before.Match, after.Match);
    }

    private static JournalEvent EventOfLinkChange(DirectoryLink? before, DirectoryLink? after)
    {
        if (after is null)
        {
            return JournalEvent.Unlinked;
        }

        if (before is null || before.Uuid != after.Uuid)
        {
            return JournalEvent.Linked;
        }

        return EventOfStateChange(before, after);
    }

    private static JournalEvent EventOfStateChange(DirectoryLink? before, DirectoryLink? after)
    {
        if (before?.Departed == after?.Departed)
        {
            return JournalEvent.LinkChanged;
        }

        return after?.Departed is null ? JournalEvent.Returned : JournalEvent.Departed;
    }

    private static Entry ParseEntry(string? json) => Parse<EntryValues>(json).ToEntry();

    private static T Parse<T>(string? json) =>
        JsonSerializer.Deserialize<T>(json ?? "null", JournalRecord.Json)
        ?? throw new FormatException("A journal row lacks its values.");

    /// <summary>The stored form of the numbers in <see cref="DeletedGroup"/>. The property names are stored.</summary>
    private sealed record GroupDeletionValues(int Steps, int LastSerial);

    private sealed record RetiredValues(IReadOnlyList<int> Ids);
}
