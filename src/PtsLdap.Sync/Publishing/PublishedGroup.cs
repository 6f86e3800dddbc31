namespace PtsLdap.Sync.Publishing;

/// <summary>Tells where a group is published without asking the directory.</summary>
internal static class PublishedGroup
{
    /// <summary>Gives null if the settings or the group's privacy flags keep it out of the directory.</summary>
    public static Dn? DnOf(EntryId group, CellStore store, Dialect dialect, PublishSettings settings)
    {
        var layout = new DirectoryLayout(dialect, settings);
        var noPeople = PersonDns.Empty.ByUser;
        var wanted = new WantedEntries(store.Current.Cell, store.Policy, layout, noPeople, Disclosure.PublicOnly);
        return wanted.DnOf(new EntryKey(PublishedKind.Group, group));
    }
}
