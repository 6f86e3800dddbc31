using System.Text.Unicode;

namespace PtsLdap.Afs.Databases;

/// <summary>Warns of each thing in an imported entry that the rules would not have made.</summary>
internal sealed class ImportedEntryChecker(ImportedEntries entries, ImportWarnings warnings)
{
    /// <summary>Returns the entry as it is to be imported.</summary>
    /// <remarks>
    /// There are two repairs. A group whose owner does not exist becomes an orphan, and a foreign user without a realm
    /// group gets the one that its name implies.
    /// </remarks>
    public Entry CheckAndRepair(Entry entry)
    {
        CheckName(entry);
        CheckCreator(entry);
        if (entry.Id.IsUser)
        {
            CheckUserOwner(entry);
            return WithRealmGroup(entry);
        }

        CheckGroupOwner(entry);
        return entries.Contains(entry.Owner) ? entry : entry with { Owner = EntryId.None };
    }

    private void CheckName(Entry entry)
    {
        var name = entry.Name;
        if (!Utf8.IsValid(name.Bytes))
        {
            warnings.Add($"{name} (id {entry.Id}) has bytes that are not UTF-8. They are kept.");
        }

        var hasUpperCase = name != name.ToLower();
        var hasLineBreak = name.Bytes.Contains((byte)'\n');
        var allowedColons = entry.Id.IsGroup ? 1 : 0;
        var hasTooManyColons = name.Bytes.Count((byte)':') > allowedColons;
        if (name.IsEmpty || hasUpperCase || hasLineBreak || hasTooManyColons)
        {
            warnings.Add(
                $"{name} (id {entry.Id}) has a name that today's rules would refuse. "
                    + "It is kept; pts may reach it only by its id."
            );
        }
    }

    private void CheckCreator(Entry entry)
    {
        if (entry.Creator != EntryId.None && !entries.Contains(entry.Creator))
        {
            warnings.AddAndRetire(
                entry.Creator,
                $"{entry.Name} was created by the id {entry.Creator}, which is deleted. "
                    + "That id is kept, and will not be allocated again."
            );
        }
    }

    private void CheckGroupOwner(Entry group)
    {
        var name = group.Name;
        if (group.Owner == EntryId.None)
        {
            warnings.Add($"{name} is an orphan.");
            return;
        }

        if (entries.Find(group.Owner) is not { } owner)
        {
            warnings.AddAndRetire(
                group.Owner,
                $"{name} is owned by the id {group.Owner}, which does not exist. It becomes an orphan."
            );
            return;
        }

        var hasPrefix = !name.Suffix.IsEmpty;
        if (hasPrefix && !name.Prefix.SequenceEqual(owner.Name.Prefix))
        {
            warnings.Add($"The prefix of {name} does not name its owner, {owner.Name}. It is kept.");
        }
    }

    private void CheckUserOwner(Entry user)
    {
        if (user.Owner != EntryId.Administrators)
        {
            var owner = entries.Describe(user.Owner);
            warnings.AddAndRetire(
                user.Owner,
                $"The user {user.Name} is owned by {owner}, not by system:administrators. That is kept."
            );
        }
    }

    private Entry WithRealmGroup(Entry user)
    {
        var lacksRealmGroup = user.Name.IsForeign && user.RealmGroup == EntryId.None;
        if (!lacksRealmGroup)
        {
            return user;
        }

        var groupName = EntryName.TryCreate([.. "system:authuser"u8, .. user.Name.Realm]);
        var group = groupName is null ? null : entries.Find(groupName.Value);
        if (group is null)
        {
            warnings.Add($"The foreign user {user.Name} has no group for its realm. It is kept.");
            return user;
        }

        return user with
        {
            RealmGroup = group.Id,
        };
    }
}
