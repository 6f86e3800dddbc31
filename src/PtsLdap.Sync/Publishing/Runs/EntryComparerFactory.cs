using System.Security.Cryptography;
using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>Makes the <see cref="EntryComparer"/> of a run from the publisher's state and the settings.</summary>
internal sealed class EntryComparerFactory(DirectoryLayout layout, Policy policy)
{
    /// <param name="snapshot">The state of the cell to publish.</param>
    /// <param name="people">The users who now have an entry of their own.</param>
    /// <param name="changedIds">The entries that may have a new name. Null if all entries will be compared.</param>
    public EntryComparer Create(
        PublisherState state,
        Snapshot snapshot,
        PersonDns people,
        IEnumerable<EntryId>? changedIds
    )
    {
        var position = state.Position;
        var cell = snapshot.Cell;

        // Every membership looks its person up, which a Dictionary does several times faster than an immutable one.
        IReadOnlyDictionary<EntryId, Dn> dns = changedIds is null ? people.ByUser.ToDictionary() : people.ByUser;
        var naming = new Naming(dns, people.Logins, position.TakenNames)
        {
            Claims = state.Claims,
            OpenGroups = people.OpenGroups,
        };
        var claimants = changedIds?.Select(cell.Find).OfType<Entry>() ?? cell.Entries;
        var claims = Wanted(state, cell, naming).ClaimNamesOf(claimants, position.Snapshot?.Cell);
        var now = Wanted(state, cell, naming with { Claims = claims });
        return new EntryComparer(now, Before(state), MatchedUnderCurrentSettings(state), position.Unfinished);
    }

    /// <summary>What was wanted at the published position, or null if that is not known.</summary>
    public WantedEntries? Before(PublisherState state)
    {
        var position = state.Position;
        var naming = new Naming(position.People.ByUser, position.People.Logins, position.TakenNames)
        {
            Claims = position.Claims,
            OpenGroups = position.People.OpenGroups,
        };
        return position.Snapshot is { } published ? Wanted(state, published.Cell, naming) : null;
    }

    /// <summary>Whether the directory matched the published position, and the settings are still the same.</summary>
    public bool MatchedUnderCurrentSettings(PublisherState state) =>
        state.Position.MatchedFingerprint == SettingsFingerprint(state);

    /// <summary>
    /// A digest of everything besides the cell and the people that decides what is wanted. It is stored with the
    /// position, so a change to the parts or to their order looks like a change of the settings.
    /// </summary>
    public string SettingsFingerprint(PublisherState state)
    {
        var publish = layout.Settings;
        object?[] parts =
        [
            layout.Dialect.Kind,
            layout.Base.Text,
            publish.Include,
            publish.Exclude,
            publish.Flatten,
            publish.PosixGroups,
            publish.GidBase,
            policy.CpsReach,
            policy.DefaultGroupFlags.Bits,
            policy.SuspendDeparted,
            state.PublishesPrivateMembers(publish),
            layout.IsRfc2307bis,
            publish.SecurityGroups,
            publish.IsElsewhere,
            policy.FollowedGroupLimit.Bits,
        ];

        return Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(parts)));
    }

    private WantedEntries Wanted(PublisherState state, Cell cell, Naming naming)
    {
        var disclosure = state.PublishesPrivateMembers(layout.Settings)
            ? Disclosure.WithPrivateMembers
            : Disclosure.PublicOnly;
        return new WantedEntries(cell, policy, layout, naming, disclosure);
    }
}
