namespace PtsLdap.Afs.Databases;

/// <summary>Collects what one of OpenAFS's files holds, and builds a cell from it.</summary>
/// <remarks>It carries over whatever it can, and warns of each thing that the rules would not have made.</remarks>
internal sealed class ImportedCellBuilder
{
    public ImportedEntries Entries { get; } = new();

    public ImportWarnings Warnings { get; } = new();

    /// <summary>The memberships that the file records at the group.</summary>
    public List<Membership> ListedByGroups { get; } = [];

    /// <summary>The memberships that the file records at the member.</summary>
    public List<Membership> ListedByMembers { get; } = [];

    /// <summary>Whether the file's format records memberships at the group only.</summary>
    public bool OnlyGroupsListMemberships { get; init; }

    /// <param name="maxIds">Null if the file has no counters: they are then put at the highest ids in use.</param>
    public ImportedCell Build(MaxIds? maxIds)
    {
        // Only the binary database has counters. A text may hold just a part of a cell.
        AddMissingSystemEntries(isWholeDatabase: maxIds is not null);

        var checker = new ImportedEntryChecker(Entries, Warnings);
        var entries = Entries.All.Select(checker.CheckAndRepair).ToList();

        var merger = new MembershipMerger(Entries, Warnings);
        var memberships = OnlyGroupsListMemberships
            ? merger.MergeOneSide(ListedByGroups)
            : merger.MergeBothSides(ListedByGroups, ListedByMembers);

        var retired = Warnings.IdsToRetire.Where(CanBeRetired);
        var cell = Cell.Load(entries, memberships, retired, maxIds ?? HighestIdsOf(entries), lastSerial: entries.Count);
        return new ImportedCell(cell, Warnings.Messages);
    }

    private static MaxIds HighestIdsOf(List<Entry> entries)
    {
        var maxUser = 0;
        var maxGroup = 0;
        foreach (var entry in entries.Where(Prdb.IsCoveredByCounters))
        {
            maxUser = Math.Max(maxUser, entry.Id.Value);
            maxGroup = Math.Min(maxGroup, entry.Id.Value);
        }

        return new MaxIds(maxUser, maxGroup);
    }

    private bool CanBeRetired(EntryId id)
    {
        var isValid = id.IsUser || id.IsGroup;
        return isValid && !Entries.Contains(id);
    }

    private void AddMissingSystemEntries(bool isWholeDatabase)
    {
        foreach (var systemEntry in Cell.Initial.Entries)
        {
            if (Entries.Contains(systemEntry.Id))
            {
                continue;
            }

            // A system entry that is not permanent can be deleted. If a whole database lacks it, it stays deleted.
            var isOnlyUnlisted = !isWholeDatabase && Entries.Find(systemEntry.Name) is null;
            if (!systemEntry.Id.IsPermanent && !isOnlyUnlisted)
            {
                continue;
            }

            Entries.Add(systemEntry, place: "the system entries");
            if (isWholeDatabase)
            {
                Warnings.Add($"{systemEntry.Name} is missing, and is added.");
            }
        }
    }
}
