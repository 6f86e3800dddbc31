using PtsLdap.Sync.People;
using PtsLdap.Web.Api;

namespace PtsLdap.Web.Console;

/// <summary>The real names on one page. A page loads those of a whole list at once, and then shows them one by one.</summary>
internal sealed class PagePeople(VisiblePeople visible)
{
    private readonly Dictionary<EntryId, Person?> _loaded = [];

    public VisiblePeople Visible => visible;

    /// <returns>Why the names are missing, or null if they are not.</returns>
    public Refusal? Load(IEnumerable<EntryId> ids)
    {
        var missing = ids.Where(id => !_loaded.ContainsKey(id)).Distinct().ToList();
        var found = visible.Of(missing);
        if (found.IsRefused(out var refusal))
        {
            return refusal;
        }

        foreach (var id in missing)
        {
            _loaded[id] = found.Value.ByUser.GetValueOrDefault(id);
        }

        return null;
    }

    /// <summary>Gives null if the user was not loaded, or has no real name that the caller may see.</summary>
    public Person? Of(EntryId id) => _loaded.GetValueOrDefault(id);

    /// <summary>The users whose real name or mail address contains a text.</summary>
    public PeopleMatches Containing(string text)
    {
        var found = visible.Containing(text);
        if (found.IsRefused(out var refusal))
        {
            return new PeopleMatches([], refusal.Reason);
        }

        var warning = found.Value.IsCut ? "Very many real names contain this, so some are left out. Type more." : null;
        return new PeopleMatches([.. found.Value.ByUser.Keys], warning);
    }
}

/// <param name="Warning">Why some users may be missing, or null if none is.</param>
internal sealed record PeopleMatches(HashSet<EntryId> Users, string? Warning);
