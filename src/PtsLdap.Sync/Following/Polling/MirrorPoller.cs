using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Ldap.Watching;

namespace PtsLdap.Sync.Following.Polling;

/// <summary>Keeps a mirror up to date, from one full read to the next. After a fault it must not be used again.</summary>
internal sealed class MirrorPoller(MirrorReader firstReader, ServerPosition firstPosition, TimeProvider time)
{
    private const int RestAfterWholeRead = 20;

    private readonly ChangeFinder _finder = new(
        firstReader.Session,
        firstReader.Searches.Trees,
        firstPosition,
        firstReader.Settings,
        time
    );
    private readonly IndirectChanges _indirect = new(time);
    private readonly PacedCheck _wholeRead = new(time);
    private readonly SecondReads _secondReads = new(time);

    /// <summary>The mirror has every change that was made before this timestamp.</summary>
    public long CompleteUpTo =>
        Math.Min(_finder.CompleteUpTo, new[] { _indirect.DueSince, _wholeRead.DueSince }.Min() ?? long.MaxValue);

    /// <summary>Brings the mirror up to date. It fails if only a full read can do that.</summary>
    /// <param name="atOnce">Whether the costly searches may not wait for their turn.</param>
    public bool TryPoll(MirrorReader reader, DirectoryMirror mirror, AppliedPosition applied, bool atOnce)
    {
        var position = reader.ReadPosition();
        if (
            position.Server != mirror.Position.Server
            || applied.FreshnessOf(position, reader.Settings) != mirror.Freshness
        )
        {
            return false;
        }

        var since = _finder.CompleteUpTo;
        var changed = _secondReads.TakeDue();
        var found = _finder.Find(reader.Session, position, entry => KindOf(entry) != ChangedKind.Other, atOnce);
        if (_finder.HasLostTrack)
        {
            return false;
        }

        changed.AddRange(found);
        _secondReads.Add(found);

        // A deleted entry's kind is known only before it is read, and a new entry's only after.
        var byKind = changed.ToLookup(change => KindOf(change.Entry), change => change.Entry);
        Read(reader, mirror, changed.FindAll(change => !change.Dns.All(reader.Searches.IsPublished)));
        var kinds = byKind.Select(entries => entries.Key).Where(kind => kind != ChangedKind.Other).ToHashSet();
        kinds.UnionWith(byKind[ChangedKind.Other].Select(KindOf));

        _indirect.Update(reader, mirror, kinds, since, atOnce);
        // An entry whose stamp is hidden never seems to have changed.
        if (_finder.MayHaveChanged && mirror.Hides(reader.Session.Dialect.ChangeAttribute))
        {
            _wholeRead.MarkDue(since, RestAfterWholeRead);
        }

        _wholeRead.RunIfDue(atOnce, () => reader.ReadAllAgain(mirror));
        mirror.Position = position;
        mirror.AdvanceTo(time.GetUtcNow().UtcDateTime);
        return true;

        ChangedKind KindOf(StampedEntry entry) =>
            mirror.FindAny(entry.Uuid) switch
            {
                { IsGroup: false } => ChangedKind.Person,
                null when !reader.Searches.IsPublished(entry.Dn) => ChangedKind.Other,
                _ => ChangedKind.Group,
            };
    }

    private static void Read(MirrorReader reader, DirectoryMirror mirror, List<ChangedEntry> changed)
    {
        if (changed.Exists(change => change.Entry.Uuid is null))
        {
            reader.ReadAllAgain(mirror);
            return;
        }

        var uuids = changed.Select(change => change.Entry.Uuid).OfType<string>();
        var dns = changed.SelectMany(change => change.Dns);
        reader.ReadAgain(mirror, uuids.ToHashSet(), dns.ToHashSet());
    }
}
