namespace PtsLdap.Protection.Recovery;

/// <summary>
/// One user or group, followed through the lost changes. Rows name an entry by its id, but an id can be changed, or
/// given to another entry, on the way.
/// </summary>
internal sealed class TrackedEntry(EntryId firstId)
{
    /// <summary>The number of the last change of the entry itself. It is null if others only mention it.</summary>
    public long? Seq { get; set; }

    /// <summary>Null if the changes created it.</summary>
    public Entry? Before { get; set; }

    /// <summary>Null if the changes deleted it.</summary>
    public Entry? After { get; set; }

    /// <summary>Null for an orphan.</summary>
    public TrackedEntry? OwnerBefore { get; set; }

    /// <inheritdoc cref="OwnerBefore"/>
    public TrackedEntry? OwnerAfter { get; set; }

    /// <summary>It is empty if the entry is mentioned only as an owner.</summary>
    public EntryName LastName { get; set; }

    /// <summary>
    /// The same entry in a cell of today. It is null if the entry is gone, or if its id is another's.
    /// </summary>
    public Entry? FindIn(Cell cell)
    {
        if (Seq is null)
        {
            return cell.Find(firstId);
        }

        if (Before is not null)
        {
            var survivor = cell.FindBySerial(Before.Serial);
            return survivor?.Id == Before.Id || survivor?.Id == After?.Id ? survivor : null;
        }

        // The entry was lost. The sync or an earlier replay may have created it again.
        if (After is null || cell.Find(After.Id) is not { } holder)
        {
            return null;
        }

        var hasSameUuid = After.OwnUuid is { } uuid && holder.OwnUuid == uuid;
        var isRecreated = holder.Name == After.Name && holder.Serial >= After.Serial;
        return hasSameUuid || isRecreated ? holder : null;
    }
}
