using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Publishing;
using PtsLdap.Sync.Publishing.Adopting;
using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Leading;

namespace PtsLdap.Sync.Operations;

/// <summary>Lets administrators take over the entries that are in the way of published groups.</summary>
public sealed class Adoption(ConfiguredDirectory directory, SyncLeadership leadership, SyncStore store)
{
    /// <summary>Takes them over, and then runs. Or it only previews.</summary>
    public async Task<Answer<IReadOnlyList<AdoptionPreview>>> AdoptAsync(
        AdoptionRequest request,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (store.Reader.ViewFor(origin.Caller).AdministratorsOnly(SyncControl.Action) is { } denied)
        {
            return denied;
        }

        if (directory.PublishingAccount is not { Settings.Publish: { } publish } account)
        {
            return new Refusal(RefusalCode.BadArgument, "No groups are published. Set Directory.Publish.Base.");
        }

        // This run marks the blocked groups as unfinished, so that their corrections are neither drift nor held.
        if (request.Apply)
        {
            await leadership.RunInFullAsync(cancellation);
        }

        var state = PublisherState.Load(store.View());
        var chosen = new SessionFactory(account).Open(
            opened => PlannersFor(opened).Judge(state, request.Apply),
            first: null,
            cancellation
        );
        using var session = chosen.Session;
        var previews = await new EntryAdopter(store, PlannersFor(session)).AdoptAsync(request, origin);
        if (request.Apply)
        {
            await leadership.RunInFullAsync(cancellation);
        }

        return previews;

        RunPlanners PlannersFor(LdapSession opened) =>
            new(opened, account.Settings, publish, store.Reader.Policy, store.Journal);
    }
}
