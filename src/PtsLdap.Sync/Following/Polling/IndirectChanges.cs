using System.Text.RegularExpressions;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap.Watching;

namespace PtsLdap.Sync.Following.Polling;

/// <summary>
/// Finds the changes that one entry causes in others, which the server does not mark as changed: who matches a filter on
/// memberOf, whom a role locks, and who is in a dynamic list.
/// </summary>
internal sealed partial class IndirectChanges(TimeProvider time)
{
    private const int RestFactor = 4;

    private static readonly Filter Locked = Filter.Equal(AccountTerm.AccountLock, "true");

    private readonly HashSet<FollowedSearch> _dueViews = [];
    private readonly PacedCheck _matches = new(time);
    private readonly PacedCheck _dynamicGroups = new(time);

    /// <inheritdoc cref="PacedCheck.DueSince"/>
    public long? DueSince => new[] { _matches.DueSince, _dynamicGroups.DueSince }.Min();

    /// <param name="kinds">What has changed directly.</param>
    /// <param name="since">The timestamp after which it did.</param>
    /// <param name="atOnce">Whether a search that is due may not wait.</param>
    public void Update(
        MirrorReader reader,
        DirectoryMirror mirror,
        IReadOnlySet<ChangedKind> kinds,
        long since,
        bool atOnce
    )
    {
        var views = ViewsOf(reader, mirror.Filters);
        _dueViews.UnionWith(
            views
                .Where(view => kinds.Any(kind => MayChange(view, kind, reader.Session.Dialect)))
                .Select(view => view.Search)
        );
        if (_dueViews.Count > 0)
        {
            _matches.MarkDue(since, RestFactor);
        }

        _matches.RunIfDue(atOnce, () =>
        {
            var dueViews = views.FindAll(view => _dueViews.Contains(view.Search));
            _dueViews.Clear();
            reader.ReadAgain(mirror, Disagreeing(dueViews, reader.NewFinder(mirror), mirror), dns: []);
        });

        // Nothing tells of a change to an inner group outside the watched trees.
        var groups = mirror.DynamicAndInnerGroups.Where(group =>
            (group.IsDynamic && kinds.Count > 0) || !IsWatched(group)
        );
        if (groups.Any())
        {
            _dynamicGroups.MarkDue(since, RestFactor);
        }

        _dynamicGroups.RunIfDue(atOnce, () =>
        {
            var due = mirror
                .DynamicAndInnerGroups.Where(group => group.IsDynamic || !IsWatched(group))
                .ToLookup(group => group.IsFollowed);
            var uuids = due[true].Select(group => group.Uuid).Where(uuid => uuid.Length > 0);
            reader.ReadAgain(mirror, [.. uuids], [.. due[false].Select(group => group.Dn)]);
        });

        bool IsWatched(MirroredEntry group) => reader.Searches.Trees.Any(group.Dn.IsWithin);
    }

    private static List<View> ViewsOf(MirrorReader reader, IReadOnlyList<GroupFilter> filters)
    {
        var searches = reader.Searches;
        List<View> views = [new(EntryKind.User, searches.People, person => person.IsFollowed)];
        foreach (var filter in filters)
        {
            var tag = filter.Tag;
            views.Add(new View(EntryKind.User, searches.PeopleMatching(filter), person => person.Tags.Contains(tag)));
        }

        if (searches.Groups is { } groups)
        {
            views.Add(new View(EntryKind.Group, groups, _ => true));
        }

        if (reader.Session.Dialect.Kind == DirectoryKind.Ds389)
        {
            foreach (var logins in searches.Logins)
            {
                var locked = logins with { Filter = Filter.All(logins.Filter, Locked) };
                views.Add(
                    new View(EntryKind.User, locked, person => person.Term.IsLocked && person.Dn.IsWithin(logins.Base))
                );
            }
        }

        return views;
    }

    private static bool MayChange(View view, ChangedKind kind, Dialect dialect)
    {
        var filter = view.Search.Filter.Text;
        var asksForGroups = filter.Contains("memberOf", StringComparison.OrdinalIgnoreCase);

        // Outside Active Directory, a role or a class of service can give people any attribute.
        return kind switch
        {
            _ when ChainOfPeople().IsMatch(filter) => true,
            ChangedKind.Person => false,
            ChangedKind.Group => asksForGroups,
            _ => asksForGroups || !dialect.IsActiveDirectory,
        };
    }

    /// <summary>The UUIDs of the entries for which a search and the mirror give different answers.</summary>
    private static HashSet<string> Disagreeing(List<View> views, EntryFinder finder, DirectoryMirror mirror)
    {
        var uuids = new HashSet<string>();
        foreach (var view in views)
        {
            var matching = finder.KeysMatching(view.Search, Filter.Everything);
            foreach (var entry in mirror.OfKind(view.Kind).Values)
            {
                if (matching.Remove(entry.Uuid) != view.IsMatchInMirror(entry))
                {
                    uuids.Add(entry.Uuid);
                }
            }

            // The mirror has every person, but only the groups that match. A key that is a DN's text is no UUID.
            var newGroups = matching.Where(pair => view.Kind == EntryKind.Group && pair.Key != pair.Value.Text);
            uuids.UnionWith(newGroups.Select(pair => pair.Key));
        }

        return uuids;
    }

    /// <summary>Matches Active Directory's rule "in chain" on an attribute such as manager.</summary>
    [GeneratedRegex(@"(?<!memberOf):1\.2\.840\.113556\.1\.4\.1941:", RegexOptions.IgnoreCase)]
    private static partial Regex ChainOfPeople();

    /// <summary>A search, and how to tell from the mirror what it should find.</summary>
    private sealed record View(EntryKind Kind, FollowedSearch Search, Func<MirroredEntry, bool> IsMatchInMirror);
}

/// <summary>What a changed entry is, as far as the mirror knows.</summary>
internal enum ChangedKind
{
    Person,

    /// <summary>A followed or published group.</summary>
    Group,

    /// <summary>It may be another group, an OU or a role.</summary>
    Other,
}
