namespace PtsLdap.Protection.Rules;

/// <summary>The name by which file servers know a suspended user, such as <c>ana::41001.</c></summary>
/// <remarks>
/// A file server grants a volume's owner rights by id alone, so a suspended user's login must not lead to the id. But
/// it also reads and stores ACLs as names, so some name must. No entry can have this one, which has two colons. No
/// ticket can carry it either: a dot in an AFS name stands before a Kerberos instance, and this one has none after it.
/// </remarks>
public static class SuspendedName
{
    private const int MaxLoginLength = 40;

    public static EntryName Of(Entry user)
    {
        var login = user.Name.ToString().Take(MaxLoginLength).Select(c => IsPlain(c) ? c : '_');
        return EntryName.Parse($"{string.Concat(login)}::{user.Id}.");
    }

    /// <summary>The user for whom <see cref="Of"/> gives a name, whatever that user's state.</summary>
    internal static Entry? UserNamed(EntryName name, Cell cell)
    {
        if (name.Suffix is not [(byte)':', (byte)':', .. var digits, (byte)'.'])
        {
            return null;
        }

        var isNumber = int.TryParse(digits, CultureInfo.InvariantCulture, out var id);
        var user = isNumber ? cell.Find(new EntryId(id)) : null;
        return user is not null && Of(user) == name ? user : null;
    }

    private static bool IsPlain(char character) => char.IsAsciiLetterLower(character) || char.IsAsciiDigit(character);
}
