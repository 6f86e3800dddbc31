using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// The users whom a full read has looked for. If such a user has neither link nor match, they had no directory entry.
/// So an entry that has their login later may be a new hire's, and is not taken for them by name.
/// </summary>
/// <param name="LastSerial">It covers the users up to this <see cref="Entry.Serial"/>.</param>
/// <param name="IsAssumed">
/// Whether the store has followed without keeping this record. Its reads covered only the bases, and no instance.
/// </param>
internal sealed record SoughtUsers(int LastSerial, bool IsAssumed)
{
    private const string Topic = "follow-sought";
    private const int SerialItem = 0;
    private const int AssumedItem = 1;

    public static SoughtUsers Load(StoreView store)
    {
        var values = store.ReadValues(Topic);
        if (values.TryGetValue(SerialItem, out var serial))
        {
            return new SoughtUsers(int.Parse(serial, CultureInfo.InvariantCulture), values.ContainsKey(AssumedItem));
        }

        var cell = store.Current.Cell;
        var hasFollowed = cell.Entries.Any(entry => entry.Id.IsUser && entry.LinkOrMatch is not null);
        return new SoughtUsers(hasFollowed ? cell.LastSerial : 0, IsAssumed: hasFollowed);
    }

    public static bool IsStored(StoreView store) => store.ReadValues(Topic).Count > 0;

    public Task SaveAsync(KeyValueStore values) =>
        values.WriteAsync([
            (Topic, SerialItem, LastSerial.ToString(CultureInfo.InvariantCulture)),
            (Topic, AssumedItem, IsAssumed ? "assumed" : null),
        ]);

    /// <summary>Whether a person's entry has appeared since the user was looked for.</summary>
    public bool HasMissed(MirroredEntry person, Entry user, DirectoryMirror mirror)
    {
        var isInBases = person.Dn.IsWithin(mirror.UsersBase) || person.Dn.IsWithin(mirror.PeopleBase);
        var wouldHaveFound = !IsAssumed || (isInBases && person.HasLogin(user.Name));
        return user.Serial <= LastSerial && wouldHaveFound;
    }
}
