using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing;

/// <summary>Tells where and how a group is published. It asks neither the directory nor the node that publishes.</summary>
internal sealed class PublishedGroup
{
    // These rows name a group, and change nothing that is published.
    private static readonly JournalEvent[] UnpublishedEvents =
    [
        JournalEvent.ChangeRefused,
        JournalEvent.QuotaChanged,
        JournalEvent.MembershipEndChanged,
        JournalEvent.DirectoryDrift,
        JournalEvent.DirectoryEntryAdopted,
        JournalEvent.PublishedNameReleased,
        JournalEvent.TokenIssued,
        JournalEvent.TokenRevoked,
    ];

    private readonly Entry _group;
    private readonly StoreView _store;
    private readonly WantedEntries _wanted;
    private readonly EntryKey _key;

    public PublishedGroup(Entry group, SyncStore store, PublishSettings settings)
    {
        _group = group;
        _store = store.View();
        _key = new EntryKey(PublishedKind.Group, group.Id);

        // The DN is the same in every kind of directory.
        var layout = new DirectoryLayout(Dialect.Of(DirectoryKind.OpenLdap), settings, isRfc2307bis: false);
        var naming = new Naming(
            PersonDns.Empty.ByUser,
            PersonDns.Empty.Logins,
            PublishedPosition.LoadTakenNames(_store)
        );
        _wanted = new WantedEntries(_store.Current.Cell, _store.Policy, layout, naming, Disclosure.PublicOnly);
        if (_wanted.DnOf(_key) is not null)
        {
            naming = naming with
            {
                Claims = ClaimsFor(group, store),
                OpenGroups = PublishedPosition.LoadOpenGroups(_store),
            };
            _wanted = new WantedEntries(_store.Current.Cell, _store.Policy, layout, naming, Disclosure.PublicOnly);
        }
    }

    /// <param name="view">The notes tell its caller of no member whom the privacy flags hide.</param>
    public GroupPublication Describe(CellView view)
    {
        var dn = _wanted.DnOf(_key);
        var posixDn = _wanted.DnOf(_key with { Kind = PublishedKind.PosixGroup });
        List<string> notes = dn is null ? [WhyNotPublished()] : [.. NotesOnName(dn), .. NotesOnMembers(view)];
        return new GroupPublication(dn?.Text, posixDn?.Text, _group.PublishedName, IsInStep(), notes);
    }

    /// <summary>Nearly every group has its own name, and then the claims of the others need not be read.</summary>
    private static NameClaims ClaimsFor(Entry group, SyncStore store)
    {
        var name = PublishedNames.WantedBy(group);
        var ownNames = PublishedNames.Parse(store.KeyValues.Read(PublishedNames.Topic, group.Id.Value) ?? "[]");
        return ownNames.Contains(name)
            ? NameClaims.None.With(group.Id, name)
            : PublishedPosition.LoadClaims(store.View());
    }

    private bool IsInStep()
    {
        if (
            PublishedPosition.ReachedFor(_group.Id, _store) is not { } reached
            || !_store.Journal.Leads(reached, _store.Current.Position)
        )
        {
            return false;
        }

        var events = Enum.GetValues<JournalEvent>().Except(UnpublishedEvents).ToList();
        return _store
                .Journal.Search(new JournalQuery(reached.Version, Limit: 1) { Subject = _group.Id, Events = events })
                .Count == 0;
    }

    private string WhyNotPublished()
    {
        if (_group.Id.IsImplicitGroup)
        {
            return "It has no members of its own.";
        }

        if (_group.Link is not null && !_wanted.Layout.Settings.IsElsewhere)
        {
            return "It follows the directory.";
        }

        return _wanted.Layout.Settings.Selects(_group)
            ? "Its privacy flags do not let everyone see that it exists."
            : "The settings Directory.Publish.Include and Exclude leave it out.";
    }

    private IEnumerable<string> NotesOnName(Dn dn)
    {
        var name = PublishedNames.WantedBy(_group);
        if (dn.RdnValue != name)
        {
            yield return $"Its DN ends in its id, because another group has had the name {name}, or one like it. Applications may still trust that DN.";
        }
    }

    private IEnumerable<string> NotesOnMembers(CellView view)
    {
        if (!_wanted.ShowsMembers(_key))
        {
            yield return _wanted.Layout.Settings.PrivateMembers
                ? "Its members are private. They are published only while the directory's access rules hide them from others."
                : "Its members are not published, because its privacy flags do not let everyone list them.";
            yield break;
        }

        foreach (
            var inner in Nesting
                .Reach([_group.Id], _store.Policy.CpsReach - 1, VisibleInnerGroupsOf)
                .Select(_wanted.Cell.Find)
                .OfType<Entry>()
        )
        {
            if (!_wanted.Inner.ShowsMembers(inner))
            {
                yield return $"The members of {inner.Name} are not published, because of that group's privacy flags.";
            }
            else if (_wanted.Inner.IsLeftToDirectory(inner))
            {
                yield return $"The directory may hide the members of {inner.Name}, so they are not copied. An application must read that group's own entry.";
            }
        }

        IEnumerable<EntryId> VisibleInnerGroupsOf(EntryId group) =>
            view.Membership(group) is { Refusal: null } members
                ? members.Value.Groups.Where(id => !id.IsImplicitGroup)
                : [];
    }
}
