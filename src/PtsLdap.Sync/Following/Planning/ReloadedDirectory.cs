using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// Recognises a directory that was loaded again from LDIF, so that every entry has a new UUID. An entry's <i>copy</i>
/// is a new entry with the same DN, the same name and, where ids are mapped, the same id.
/// </summary>
/// <remarks>
/// A new person with a leaver's login can look like a copy too. So copies count only when they outnumber the users
/// whose UUIDs are still there, and only an administrator links them.
/// </remarks>
internal sealed class ReloadedDirectory
{
    // Up to this many copies are too few to tell a reload from new people who were given leavers' logins and ids.
    private const int FewCopies = 3;

    private readonly Dictionary<EntryId, MirroredEntry> _copies = [];
    private readonly EntryIndex _index;
    private readonly bool _idsAreMapped;
    private readonly int _copiedUsers;

    public ReloadedDirectory(DirectoryMirror mirror, EntryIndex index, FollowSettings settings)
    {
        _index = index;
        _idsAreMapped = settings.Users.IdAttribute is not null;
        var gone = index.LinkedOrMatched.Where(linked =>
            linked.Entry.OwnUuid is not null && index.SourceOf(linked) is null
        );
        foreach (var linked in gone)
        {
            var atSameDn = Dn.TryParse(linked.Link.Dn) is { } dn ? mirror.Having(dn) : [];
            var candidates = atSameDn.Where(source => source.Uuid.Length > 0 && index.LinkedTo(source) is null);
            if (candidates.FirstOrDefault(source => IsCopy(source, linked)) is { } copy)
            {
                _copies[linked.Entry.Id] = copy;
            }
        }

        _copiedUsers = _copies.Keys.Count(id => id.IsUser);
        var survivors = index.Cell.Entries.Where(entry =>
            entry is { Id.IsUser: true, OwnUuid: { } uuid } && mirror.People.ContainsKey(uuid)
        );
        IsRecognised = survivors.Take(_copiedUsers).Count() < _copiedUsers;
    }

    /// <summary>The entries whose links record a copy that is still there.</summary>
    public IEnumerable<LinkedEntry> Recorded =>
        _copies.Count == 0 ? [] : _index.LinkedOrMatched.Where(linked => RecordedCopyOf(linked) is not null);

    private bool IsRecognised { get; }

    public MirroredEntry? RecordedCopyOf(LinkedEntry linked)
    {
        var copy = _copies.GetValueOrDefault(linked.Entry.Id);
        return copy is not null && copy.Uuid == linked.Link.ReloadedUuid ? copy : null;
    }

    /// <summary>The copy that an entry's link should record, or null.</summary>
    public MirroredEntry? CopyToRecord(LinkedEntry linked) =>
        IsRecognised ? _copies.GetValueOrDefault(linked.Entry.Id) : RecordedCopyOf(linked);

    /// <summary>
    /// Whether a rival may keep using a user's name until the administrator decides. That takes a mapped id, because a
    /// DN is mostly made from the login, and so says nothing more than the login does.
    /// </summary>
    public bool Excuses(MirroredEntry rival, LinkedEntry user)
    {
        var hasSameId = _idsAreMapped && rival.AfsId == user.Entry.Id;
        var isCertainEnough = hasSameId && IsRecognised && _copiedUsers > FewCopies;
        return isCertainEnough && !rival.IsDisabled && RecordedCopyOf(user) == rival;
    }

    private bool IsCopy(MirroredEntry source, LinkedEntry linked)
    {
        var entry = linked.Entry;
        var hasSameName = source.IsGroup
            ? linked.Link.KeepsName || _index.Wanted(source, entry.Name).HasName(entry.Name)
            : source.HasLogin(entry.Name);
        var hasSameId = source.IsGroup || !_idsAreMapped || source.AfsId == entry.Id || entry.Link is null;
        return source.Kind == entry.Kind() && hasSameName && hasSameId && WasInOrder(linked, source);
    }

    /// <summary>
    /// The login of a user who was contested or gone before the reload may belong to someone else by now.
    /// </summary>
    private static bool WasInOrder(LinkedEntry linked, MirroredEntry copy)
    {
        if (linked.Link.ReloadedUuid is not null)
        {
            return true;
        }

        return UserStates.Of(linked.Link) switch
        {
            UserState.Active => true,
            UserState.Departed => !copy.IsWanted,
            _ => false,
        };
    }
}
