using System.Collections.Immutable;
using System.Net;

namespace PtsLdap.Sync.Publishing;

/// <summary>Which users have an entry of their own in the directory.</summary>
/// <param name="Ambiguous">Users whose name several entries claim. They get a stand-in, since a guess could give one person another's groups.</param>
internal sealed record PersonDns(
    ImmutableDictionary<EntryId, Dn> ByUser,
    ImmutableDictionary<EntryId, Trouble> Ambiguous
)
{
    public static PersonDns Empty { get; } =
        new(ImmutableDictionary<EntryId, Dn>.Empty, ImmutableDictionary<EntryId, Trouble>.Empty);

    /// <summary>The users whose place, or lack of one, is another here than there.</summary>
    public IEnumerable<EntryId> UsersThatDifferFrom(PersonDns other) =>
        ReferenceEquals(ByUser, other.ByUser) && ReferenceEquals(Ambiguous, other.Ambiguous)
            ? []
            : ByUser
                .Where(place => other.ByUser.GetValueOrDefault(place.Key) != place.Value)
                .Select(place => place.Key)
                .Concat(other.ByUser.Keys.Where(id => !ByUser.ContainsKey(id)))
                .Union(
                    Ambiguous
                        .Keys.Concat(other.Ambiguous.Keys)
                        .Where(id => Ambiguous.GetValueOrDefault(id) != other.Ambiguous.GetValueOrDefault(id))
                );
}

/// <summary>Looks for users under the people's base.</summary>
internal sealed class PeopleReader(DirectorySettings settings)
{
    private const int NamesPerSearch = 50;

    private readonly Dn _base = Dn.Parse(settings.PeopleBase?.Trim() ?? "");
    private readonly Func<Dn, bool> _isPublished = settings.PublishedDns;
    private readonly Filter _filter = settings.PeopleFilter is { } text
        ? Filter.Parse(text)
        : settings.Dialect.PeopleFilter;
    private readonly string _attribute = settings.NameAttribute;

    public IEnumerable<LdapEntry> All(LdapSession session) => Search(session, Filter.Has(_attribute));

    public PersonDns ReadAll(LdapSession session, Cell cell, RunRecord run) =>
        Enter(PersonDns.Empty, [], run.TrackProgress("reading people", All(session)), cell, _ => true);

    /// <summary>The census with the places of some users looked up anew.</summary>
    public PersonDns Refresh(LdapSession session, Cell cell, PersonDns census, IReadOnlySet<EntryId> users)
    {
        var found = users
            .Select(cell.Find)
            .OfType<Entry>()
            .Where(CanBeAPerson)
            .Chunk(NamesPerSearch)
            .SelectMany(some =>
                Search(session, Filter.Any(some.Select(user => Filter.Equal(_attribute, user.Name.ToString()))))
            );
        return Enter(census, users, found, cell, users.Contains);
    }

    private static bool CanBeAPerson(Entry entry) =>
        entry.Id.IsUser
        && entry.Id != EntryId.Anonymous
        && !entry.Name.IsForeign
        && !(entry.Name.Bytes.Count((byte)'.') == 3 && IPAddress.IsValidUtf8(entry.Name.Bytes));

    private IEnumerable<LdapEntry> Search(LdapSession session, Filter names) =>
        session
            .Search(_base, Filter.All(_filter, names), [_attribute, settings.Dialect.UuidAttribute])
            .Where(person => !_isPublished(person.Dn));

    private PersonDns Enter(
        PersonDns census,
        IEnumerable<EntryId> forget,
        IEnumerable<LdapEntry> people,
        Cell cell,
        Func<EntryId, bool> wanted
    )
    {
        var (places, ambiguous) = (census.ByUser.ToBuilder(), census.Ambiguous.ToBuilder());
        places.RemoveRange(forget);
        ambiguous.RemoveRange(forget);
        foreach (var person in people)
        {
            foreach (var name in person[_attribute])
            {
                if (
                    EntryName.TryParse(name) is not { } parsed
                    || cell.Find(parsed.ToLower()) is not { } user
                    || !CanBeAPerson(user)
                    || !wanted(user.Id)
                    || ambiguous.ContainsKey(user.Id)
                )
                {
                    continue;
                }

                // A new person with a linked user's name is not that user.
                if (
                    user.Link is { } link
                    && !person[settings.Dialect.UuidAttribute].Contains(link.Uuid, StringComparer.OrdinalIgnoreCase)
                )
                {
                    continue;
                }

                if (places.TryAdd(user.Id, person.Dn) || places[user.Id] == person.Dn)
                {
                    continue;
                }

                ambiguous[user.Id] = new Trouble(
                    TroubleKind.Conflict,
                    user.Name.ToString(),
                    person.Dn.Text,
                    $"{places[user.Id]} has this {_attribute} too, so a stand-in is published. Change one of them, or narrow Directory.PeopleFilter."
                );
                places.Remove(user.Id);
            }
        }

        return new PersonDns(places.ToImmutable(), ambiguous.ToImmutable());
    }
}
