using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Publishing;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Leading;

namespace PtsLdap.Sync.Operations;

/// <summary>Shows where a group is published, and lets administrators decide who has a name in the directory.</summary>
public sealed class Publications(ConfiguredDirectory directory, SyncLeadership leadership, SyncStore store)
{
    private PublishSettings? Settings => directory.Account?.Settings.Publish;

    /// <summary>It is for whoever may examine the group.</summary>
    public Answer<GroupPublication> Describe(EntryId group, CellView view)
    {
        var details = view.Examine(group);
        if (details.IsRefused(out var refusal))
        {
            return refusal;
        }

        if (!group.IsGroup)
        {
            return new Refusal(RefusalCode.NotGroup, "Only a group is published.");
        }

        var entry = details.Value.Entry;
        return Settings is { } settings
            ? new PublishedGroup(entry, store, settings).Describe(view)
            : new GroupPublication(
                Dn: null,
                PosixDn: null,
                entry.PublishedName,
                InStep: true,
                ["This server publishes no groups."]
            );
    }

    /// <param name="name">If it is empty, the group goes by its AFS name again.</param>
    public async Task<Answer<Decision>> NameAsync(EntryId group, string name, Origin origin)
    {
        var command = new SetPublishedName(group, string.IsNullOrWhiteSpace(name) ? null : name.Trim());
        var isAllowed = command.Decide(store.Reader.CellNow, store.Reader.Policy, origin.Caller).Refusal is null;
        if (
            isAllowed
            && command.Name is { } wanted
            && PublishedPosition.LoadClaims(store.View()).IsAnothers(wanted, group)
        )
        {
            return new Refusal(
                RefusalCode.NameExists,
                $"Another group has been published as {wanted}, and applications may trust that DN. To let it go: ptsldap sync release {wanted}"
            );
        }

        return await store.Writer.ExecuteAsync(command, origin);
    }

    /// <summary>Lets a name go to whichever group wants it, and waits for a run.</summary>
    public async Task<Answer<SyncStatus>> ReleaseAsync(string name, Origin origin, CancellationToken cancellation)
    {
        if (store.Reader.ViewFor(origin.Caller).AdministratorsOnly(SyncControl.Action) is { } denied)
        {
            return denied;
        }

        var cell = store.Current.Cell;
        var claims = PublishedPosition.LoadClaims(store.View());
        var holders = claims.HoldersOf(name).Distinct().ToList();
        if (holders.Count == 0)
        {
            return new Refusal(RefusalCode.NoEntry, "No group has been published under that name.");
        }

        if (holders.Select(cell.Find).OfType<Entry>().FirstOrDefault(StillWantsName) is { } bearer)
        {
            return new Refusal(
                RefusalCode.NameExists,
                $"{bearer.Name} still has that name. Give it another published name first."
            );
        }

        var notes = holders.ConvertAll(holder => new AuditEvent(
            JournalEvent.PublishedNameReleased,
            new NamedId(holder.Value, cell.Find(holder)?.Name.ToString()),
            Before: new { Name = name }
        ));
        if (await store.Writer.NoteAsync(notes, origin) is { } unaudited)
        {
            return unaudited;
        }

        await holders
            .Aggregate(claims, (left, holder) => left.Without(holder, name))
            .SaveAsync(store.KeyValues, needsLease: false);
        return await leadership.RunInFullAsync(cancellation);

        bool StillWantsName(Entry holder) => NameClaims.AreAlike(PublishedNames.WantedBy(holder), name);
    }
}
