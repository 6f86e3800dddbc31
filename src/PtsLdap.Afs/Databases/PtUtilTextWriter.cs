namespace PtsLdap.Afs.Databases;

/// <summary>Writes a cell as the text that <see cref="PtUtilText"/> describes.</summary>
internal sealed class PtUtilTextWriter(Cell cell, Stream output)
{
    private readonly List<string> _losses = [];
    private readonly HashSet<EntryId> _handled = [];
    private readonly Dictionary<EntryId, int> _userCountByRealmGroup = cell
        .Entries.CountBy(entry => entry.RealmGroup)
        .ToDictionary();

    /// <summary>The kinds of entry, in the order in which they are written.</summary>
    /// <remarks>pt_util can make a foreign user only after the group of its realm.</remarks>
    private enum EntryKind
    {
        LocalUser,
        RealmGroup,
        ForeignUser,
        LocalGroup,
    }

    /// <summary>Writes every entry, and returns a message for each thing that is lost.</summary>
    public IReadOnlyList<string> Write()
    {
        foreach (var entry in cell.Entries.OrderBy(KindOf))
        {
            WriteAfterOwners(entry);
        }

        return _losses;
    }

    private static EntryKind KindOf(Entry entry)
    {
        if (entry.Name.IsForeign)
        {
            return entry.Id.IsGroup ? EntryKind.RealmGroup : EntryKind.ForeignUser;
        }

        return entry.Id.IsUser ? EntryKind.LocalUser : EntryKind.LocalGroup;
    }

    private static bool HasWritableName(Entry entry)
    {
        var name = entry.Name.Bytes;
        var hasWhiteSpace = name.Contains((byte)' ') || name.ContainsAnyInRange((byte)'\t', (byte)'\r');
        return !name.IsEmpty && !hasWhiteSpace;
    }

    /// <summary>Writes a group's chain of owners before the group. No entry is written twice.</summary>
    private void WriteAfterOwners(Entry entry)
    {
        var ownersFirst = new Stack<Entry>();
        var next = entry;
        while (next is not null && !_handled.Contains(next.Id))
        {
            _handled.Add(next.Id);
            ownersFirst.Push(next);
            next = next.Id.IsGroup ? cell.Find(next.Owner) : null;
        }

        foreach (var pending in ownersFirst)
        {
            WriteEntry(pending);
        }
    }

    private void WriteEntry(Entry entry)
    {
        if (!HasWritableName(entry))
        {
            _losses.Add($"{entry.Name} is left out: the format cannot hold a name with a space.");
            return;
        }

        if (entry.Owner == EntryId.None)
        {
            _losses.Add($"{entry.Name} is an orphan, which pt_util -w gives to its creator.");
        }

        // When pt_util makes a foreign user, it adds the user to the realm's group and charges that group's quota.
        var foreignUsers = _userCountByRealmGroup.GetValueOrDefault(entry.Id);
        if (foreignUsers > 0)
        {
            _losses.Add(
                $"{entry.Name} is written with {foreignUsers} more in its quota, which pt_util -w takes off. "
                    + "It calls those users missing, and then adds them."
            );
        }

        var quota = Math.Min(int.MaxValue, (entry.GroupQuota ?? 0L) + foreignUsers);
        WriteLine($"{entry.Name} {Prdb.FlagsOf(entry)}/{quota} {entry.Id} {entry.Owner} {entry.Creator}");
        WriteMembers(entry);
    }

    private void WriteMembers(Entry group)
    {
        foreach (var id in cell.MembersOf(group.Id))
        {
            if (cell.Find(id) is not { } member || !HasWritableName(member))
            {
                continue;
            }

            if (member.Id.IsUser)
            {
                WriteLine($"   {member.Name, -8} {member.Id}");
            }
            else
            {
                _losses.Add(
                    $"{member.Name} is left out of {group.Name}: "
                        + $"pt_util -w would also put {group.Name} into {member.Name}."
                );
            }
        }
    }

    private void WriteLine(FormattableString line)
    {
        var text = line.ToString(CultureInfo.InvariantCulture);
        output.Write(EntryName.Encode($"{text}\n"));
    }
}
