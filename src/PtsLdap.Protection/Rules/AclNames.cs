namespace PtsLdap.Protection.Rules;

/// <summary>Why a name does harm on an ACL.</summary>
public enum AclNameProblem
{
    None,

    /// <summary>
    /// <c>fs</c> and the file server split an ACL's text at white space. The ACL can then no longer be changed, or a
    /// part of the name is read as another user, or as the rights.
    /// </summary>
    WhiteSpace,

    /// <summary>
    /// An ACL shows the id of a deleted entry as a number. When the ACL is next changed, a user who has that number as
    /// a name gets the deleted entry's rights.
    /// </summary>
    LooksLikeId,

    /// <summary><c>fs</c> and <c>pts</c> take a word that begins with a dash for an option.</summary>
    LooksLikeOption,
}

/// <summary>Tells which names an ACL cannot carry. ACLs store ids, but are read and changed as text, by name.</summary>
public static class AclNames
{
    /// <param name="id">The id of the entry that has the name, or null if it is not known yet.</param>
    public static AclNameProblem ProblemOf(EntryName name, EntryId? id)
    {
        var text = name.ToString();
        if (text.Any(c => char.IsWhiteSpace(c) || char.IsControl(c)))
        {
            return AclNameProblem.WhiteSpace;
        }

        if (text.StartsWith('-'))
        {
            return AclNameProblem.LooksLikeOption;
        }

        return IdSpelledBy(name) is { } spelled && spelled != id ? AclNameProblem.LooksLikeId : AclNameProblem.None;
    }

    /// <summary>The id that an ACL would show as exactly this name. No id is shown as 007, for example.</summary>
    public static EntryId? IdSpelledBy(EntryName name)
    {
        if (!int.TryParse(name.Bytes, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number))
        {
            return null;
        }

        var id = new EntryId(number);
        return id.ToString() == name.ToString() ? id : null;
    }
}
