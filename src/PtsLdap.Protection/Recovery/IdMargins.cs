namespace PtsLdap.Protection.Recovery;

/// <summary>
/// How far the counters jump, to pass over ids that may have been given out, though nothing remembers it.
/// </summary>
/// <param name="Others">
/// For the counters that no ACL shows directly: serials, and the users of each foreign realm.
/// </param>
public readonly record struct IdMargins(int Users, int Groups, int Others)
{
    public static IdMargins Of(int margin) => new(margin, margin, margin);
}
