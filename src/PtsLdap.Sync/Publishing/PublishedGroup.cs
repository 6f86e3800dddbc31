namespace PtsLdap.Sync.Publishing;

/// <summary>Tells where a group is published without asking the directory.</summary>
internal static class PublishedGroup
{
    /// <summary>Gives null if the settings or the group's privacy flags keep it out of the directory.</summary>
    public static Dn? DnOf(EntryId group, CellStore store, Dialect dialect, PublishSettings settings)
    {
        var layout = new Layout(dialect, settings);
        var publication = new Publication(
            store.Current.Cell,
            store.Policy,
            layout,
            Census.Empty.Places,
            Disclosure.Public
        );
        return publication.DnOf(new Slot(Shape.Group, group));
    }
}
