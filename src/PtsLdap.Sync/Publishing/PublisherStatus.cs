using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing;

/// <summary>Works out what <c>ptsldap sync status</c> shows about publishing.</summary>
internal static class PublisherStatus
{
    /// <summary>Everything that needs an administrator, apart from held removals.</summary>
    public static List<SyncProblem> Problems(
        PublishSettings settings,
        AccessRulesResult accessRules,
        UnresolvedEntries unresolved,
        PersonDns people
    )
    {
        var problems = new List<SyncProblem>();
        if (settings.PrivateMembers && accessRules.Problem is not null)
        {
            problems.Add(new SyncProblem(SyncProblemKind.Withheld, "private members", Dn: null, accessRules.Problem));
        }

        problems.AddRange(unresolved.Problems);
        problems.AddRange(people.Ambiguous.Values);
        return problems;
    }

    public static List<PassedOver> PassedOverBy(PersonDns people, PublishSettings settings)
    {
        var reason = $"Its {settings.LoginAttribute} is missing or not ASCII, so no posixGroup can list this person.";
        var withoutLogin = people.Logins.Where(pair => settings.PosixGroups && !PersonDns.IsUsableLogin(pair.Value));
        var dns = withoutLogin.Select(pair => people.ByUser.GetValueOrDefault(pair.Key)?.Text).OfType<string>();
        return
        [
            .. people.PassedOverReferrals.Select(PassedOver.OfReferral),
            .. dns.Order(StringComparer.Ordinal)
                .Select(dn => new PassedOver(PassedOverKind.NoName, dn, reason, Groups: [])),
        ];
    }

    /// <summary>How many rows of the journal have not been published, and how old the oldest of them is.</summary>
    public static SyncLag Lag(PublishedPosition position, SyncStore store, TimeProvider time)
    {
        var publishedVersion = position.Snapshot?.Version ?? 0;
        var rowsBehind = store.Current.Version - publishedVersion;
        if (rowsBehind <= 0)
        {
            return new SyncLag(rowsBehind, TimeSpan.Zero);
        }

        var rows = store.Journal.Search(new JournalQuery(After: publishedVersion, Limit: 1));
        var age = rows is [var oldest] ? time.GetUtcNow() - oldest.Time : TimeSpan.Zero;
        return new SyncLag(rowsBehind, age);
    }
}
