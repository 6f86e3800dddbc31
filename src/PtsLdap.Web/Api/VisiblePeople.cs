using PtsLdap.Sync.People;

namespace PtsLdap.Web.Api;

/// <summary>
/// The real names that one caller may see: if any, then those of the users whom the caller may examine.
/// </summary>
internal sealed class VisiblePeople(CellView view, PeopleDirectory? directory)
{
    private readonly PeopleDirectory? _directory = directory?.ShownTo(view);

    public bool AreShown => _directory is not null;

    /// <summary>Whether people have names and addresses that the caller may not see.</summary>
    public bool AreHidden => directory is not null && !AreShown;

    public Answer<FoundPeople> Of(IEnumerable<EntryId> ids)
    {
        var users = ids.Where(id => id.IsUser).Select(view.Examine).Where(answer => answer.Refusal is null);
        return Ask(people => people.Of(users.Select(answer => answer.Value.Entry)));
    }

    /// <inheritdoc cref="PeopleDirectory.Named"/>
    public Answer<FoundPeople> Named(IReadOnlyCollection<string> texts) => Ask(people => people.Named(texts));

    /// <inheritdoc cref="PeopleDirectory.Containing"/>
    public Answer<FoundPeople> Containing(string text) => Ask(people => people.Containing(text));

    private Answer<FoundPeople> Ask(Func<PeopleDirectory, Answer<FoundPeople>> question)
    {
        var answer = _directory is null ? FoundPeople.None : question(_directory);
        if (answer.IsRefused(out var refusal))
        {
            return refusal;
        }

        return answer.Value with
        {
            ByUser = answer.Value.ByUser.Where(pair => IsVisible(pair.Key)).ToDictionary(),
            Holders = answer.Value.Holders.ToDictionary(
                pair => pair.Key,
                pair => Array.ConvertAll(pair.Value, id => IsVisible(id) ? id : EntryId.None)
            ),
        };

        bool IsVisible(EntryId id) => view.Examine(id).Refusal is null;
    }
}
