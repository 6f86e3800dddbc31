using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Ldap.Referrals;

/// <summary>
/// Reads a tree of which other servers may hold parts. It follows a referral where the settings allow that, and notes
/// each one that it passes over.
/// </summary>
internal sealed class TreeReader(LdapSession session)
{
    private const int MaxHops = 5;

    private readonly SortedSet<string> _passedOver = new(StringComparer.Ordinal);

    /// <summary>The URL of each part that the searches so far have left out, in order.</summary>
    public IReadOnlyList<string> PassedOverReferrals => [.. _passedOver];

    public static string TextOf(Uri[] referral) =>
        referral is [var first, ..] ? Uri.UnescapeDataString(first.OriginalString.Split('?')[0]) : "another server";

    /// <inheritdoc cref="LdapSession.Search"/>
    public IEnumerable<LdapEntry> Search(
        Dn baseDn,
        Filter filter,
        IReadOnlyList<string> attributes,
        bool withDeleted = false
    )
    {
        var first = new Part(session, baseDn);
        var waiting = new Queue<Part>([first]);

        // Referrals may lead in a circle.
        HashSet<(ServerUrl, Dn)> seen = [(session.Server, baseDn)];
        while (waiting.TryDequeue(out var part))
        {
            var referrals = new List<Uri[]>();
            foreach (var entry in part.Session.Search(part.Dn, filter, attributes, referrals.Add, withDeleted))
            {
                yield return entry;
            }

            foreach (var referral in referrals)
            {
                if (Follow(referral, part.Dn) is not { } next)
                {
                    _passedOver.Add(TextOf(referral));
                }
                else if (seen.Add((next.Session.Server, next.Dn)))
                {
                    waiting.Enqueue(next);
                }
            }
        }
    }

    public LookUpResult LookUp(Dn dn, IReadOnlyList<string> attributes)
    {
        var result = session.LookUp(dn, attributes);
        for (var hop = 0; hop < MaxHops; hop++)
        {
            if (result.PassedOverReferral is not { } referral || Follow(referral, dn) is not { } next)
            {
                break;
            }

            result = next.Session.LookUp(next.Dn, attributes);
        }

        return result;
    }

    /// <param name="referral">The URLs of servers that each hold the part.</param>
    /// <param name="askedDn">Applies if the URL names no DN.</param>
    private Part? Follow(Uri[] referral, Dn askedDn)
    {
        // Active Directory refers to other domains. The same login there is another Kerberos principal.
        if (session.Dialect.IsActiveDirectory)
        {
            return null;
        }

        foreach (var url in referral)
        {
            var dn = Dn.TryParse(Uri.UnescapeDataString(url.AbsolutePath.TrimStart('/')));
            if (dn is not null && session.Referred?.SessionFor(url) is { } referred)
            {
                return new Part(referred, dn == Dn.Root ? askedDn : dn);
            }
        }

        return null;
    }

    private sealed record Part(LdapSession Session, Dn Dn);
}
