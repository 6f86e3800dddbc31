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
    /// <param name="isForAll">Whether all entries will be compared.</param>
    public EntryComparer Create(PublisherState state, Snapshot snapshot, PersonDns people, bool isForAll)
    {
        var position = state.Position;
        var disclosure = state.PublishesPrivateMembers(layout.Settings)
            ? Disclosure.WithPrivateMembers
            : Disclosure.PublicOnly;

        // Every membership looks its person up, which a Dictionary does several times faster than an immutable one.
        IReadOnlyDictionary<EntryId, Dn> dns = isForAll ? people.ByUser.ToDictionary() : people.ByUser;
        var naming = new Naming(dns, people.Logins, position.TakenNames);
        var namingBefore = new Naming(position.People.ByUser, position.People.Logins, position.TakenNames);
        var now = new WantedEntries(snapshot.Cell, policy, layout, naming, disclosure);
        var before = position.Snapshot is { } published
            ? new WantedEntries(published.Cell, policy, layout, namingBefore, disclosure)
            : null;
        return new EntryComparer(now, before, MatchedUnderCurrentSettings(state), position.Unfinished);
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
        ];

        return Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(parts)));
    }
}
