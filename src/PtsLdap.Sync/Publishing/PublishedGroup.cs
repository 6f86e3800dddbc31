using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing;

/// <summary>Tells where a group is published without asking the directory.</summary>
internal static class PublishedGroup
{
    /// <summary>Gives null if the settings or the group's privacy flags keep it out of the directory.</summary>
    public static Dn? DnOf(EntryId group, StoreView store, PublishSettings settings)
    {
        // The DN is the same in every kind of directory.
        var layout = new DirectoryLayout(Dialect.Of(DirectoryKind.OpenLdap), settings, isRfc2307bis: false);
        var takenNames = PublishedPosition.LoadTakenNames(store);
        var naming = new Naming(PersonDns.Empty.ByUser, PersonDns.Empty.Logins, takenNames);
        var wanted = new WantedEntries(store.Current.Cell, store.Policy, layout, naming, Disclosure.PublicOnly);
        return wanted.DnOf(new EntryKey(PublishedKind.Group, group));
    }
}
