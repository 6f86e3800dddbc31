using PtsLdap.Features.Moving;
using PtsLdap.Sync.People;

namespace PtsLdap.Web.Naming;

/// <summary>Says whom one whole text names: as a login, a principal, a mail address or a real name.</summary>
/// <param name="findName">Gives the entry that has exactly a name.</param>
/// <param name="people">The directory's answer. Null if it has people, but cannot be asked for this caller.</param>
internal sealed class NameFinder(Func<string, EntryId?> findName, LocalRealms realms, FoundPeople? people)
{
    private const int MaxWordsInRealName = 5;

    /// <summary>The texts that only the directory could have answered.</summary>
    public HashSet<string> Asked { get; } = [];

    /// <summary>Finds an entry by its own name.</summary>
    /// <param name="standsAlone">
    /// Whether the text is all of a line or of a table's field. Beside other words, "Smith" is a surname, not a login.
    /// </param>
    public Piece? FindExactly(string text, bool standsAlone)
    {
        var spellings = SpreadsheetNames.Spellings(text).Where(spelling => standsAlone || !text.Any(char.IsUpper));
        var id = spellings.Select(findName).FirstOrDefault(found => found is not null);
        return id is null ? null : new Piece(text, id) { IsExact = true };
    }

    public Piece Find(string text, bool standsAlone)
    {
        if (FindExactly(text, standsAlone) is { } exact)
        {
            return exact;
        }

        var words = text.Split([' ', '\u00A0', ','], StringSplitOptions.RemoveEmptyEntries).Length;
        if (words == 1)
        {
            return text.Contains('@') ? FindAddress(text) : new Piece(text, FindWithRealm(text));
        }

        var mayBeRealName = words <= MaxWordsInRealName && !text.Contains('@');
        return mayBeRealName ? OneOf(text, HoldersOf(text)) : new Piece(text, Id: null);
    }

    /// <summary>Two users, or a user and a stranger, make a text ambiguous.</summary>
    public static Piece OneOf(string text, IEnumerable<EntryId> ids) =>
        ids.Distinct().ToList() switch
        {
            [] => new Piece(text, Id: null),
            [var only] when only == EntryId.None => new Piece(text, Id: null)
            {
                Problem = "This person is no user here.",
            },
            [var only] => new Piece(text, only),
            _ => new Piece(text, Id: null) { Problem = "This fits several people. Write one login on each line." },
        };

    /// <summary>
    /// One person's address may read like another's principal. A realm in capitals marks a principal. Any other text is
    /// taken for one only if it is known to be nobody's address.
    /// </summary>
    private Piece FindAddress(string text)
    {
        var holders = HoldersOf(text);
        var isWrittenAsPrincipal = !text[text.LastIndexOf('@')..].Any(char.IsLower);
        if (holders.Length == 0 && people is not { MayHideSome: false } && !isWrittenAsPrincipal)
        {
            return new Piece(text, Id: null)
            {
                Problem = "The directory shows you nobody with this address. Write the login.",
            };
        }

        var mayBePrincipal = isWrittenAsPrincipal || holders.Length == 0;
        return OneOf(text, mayBePrincipal && FindWithRealm(text) is { } user ? [user, .. holders] : holders);
    }

    private EntryId? FindWithRealm(string text)
    {
        var login = LoginText.WithoutRealm(text, realms);
        return login == text ? null : FindExactly(login, standsAlone: true)?.Id;
    }

    private EntryId[] HoldersOf(string text)
    {
        Asked.Add(text);
        return people?.Holders.GetValueOrDefault(PersonText.KeyOf(text)) ?? [];
    }
}
