namespace PtsLdap.Sync.Following;

/// <summary>Reads all the people and the followed groups. <see cref="MirrorPoller"/> reads what has changed.</summary>
internal sealed class MirrorReader(
    LdapSession session,
    DirectorySettings settings,
    FollowSettings follow,
    TimeProvider time
)
{
    private const int MaxReads = 3;

    /// <inheritdoc cref="DirectorySearches.Fingerprint"/>
    public string SearchFingerprint => NewSearches().Fingerprint;

    public MirrorPoller Poller => new(session, settings, follow, time);

    public ServerPosition ReadPosition() => NewSearches().ReadPosition();

    /// <exception cref="DirectoryFaultException">The read was not complete, or the server is behind.</exception>
    public DirectoryMirror ReadAll(AppliedPosition applied, RunRecord run) =>
        Complete(ReadPeople(applied, run), applied, run);

    /// <summary>The first half of a full read. The mirror has no groups yet.</summary>
    public DirectoryMirror ReadPeople(AppliedPosition applied, RunRecord run)
    {
        var searches = NewSearches();
        var watermark = searches.StartRead(time);
        var position = searches.ReadPosition();
        var freshness = applied.FreshnessOf(position, settings);
        if (AppliedPosition.FitnessOf(freshness, session) is { IsUsable: false, Reason: { } reason })
        {
            throw new DirectoryFaultException(reason);
        }

        var people = searches.FindPeople(Filter.Everything, run);
        return new DirectoryMirror(
            DirectorySearches.ByUuid(people),
            Groups: DirectorySearches.ByUuid([]),
            WithoutUuid: [.. people.Where(person => person.Uuid.Length == 0)],
            position,
            watermark.AdvancedTo(searches.Parser.NewestModified, time)
        )
        {
            Freshness = freshness,
            FullReadStarted = watermark.ReadStarted,
            Nameless = searches.Nameless,
            PassedOverReferrals = searches.Tree.PassedOverReferrals,
        };
    }

    /// <summary>
    /// The second half of a full read. If someone moves between the two halves, a group lists a DN that no person has.
    /// So where there is such a DN, this asks whether anything has moved, and then reads again.
    /// </summary>
    public DirectoryMirror Complete(DirectoryMirror people, AppliedPosition applied, RunRecord run)
    {
        var mirror = WithGroups(people, run);
        for (var reads = 1; reads < MaxReads && mirror.OtherMembers.Count > 0; reads++)
        {
            if (Poller.TryPoll(mirror, applied, out var polled))
            {
                return polled;
            }

            mirror = WithGroups(ReadPeople(applied, run), run);
        }

        return mirror;
    }

    private DirectorySearches NewSearches() => new(session, settings, follow);

    private DirectoryMirror WithGroups(DirectoryMirror people, RunRecord run)
    {
        var searches = NewSearches();
        searches.Parser.ReuseDns(people.People.Values);
        var groups = run.TrackProgress("reading groups", searches.FindGroups(Filter.Everything)).ToList();
        var referrals = people.PassedOverReferrals.Union(searches.Tree.PassedOverReferrals);
        var mirror = people with
        {
            Groups = DirectorySearches.ByUuid(groups),
            WithoutUuid = [.. people.WithoutUuid, .. groups.Where(group => group.Uuid.Length == 0)],
            Watermark = people.Watermark.AdvancedTo(searches.Parser.NewestModified, time),
            Nameless = [.. people.Nameless, .. searches.Nameless],
            PassedOverReferrals = [.. referrals.Order(StringComparer.Ordinal)],
        };
        return searches.Listed is { } listed
            ? mirror with
            {
                OtherMembers = listed.Read(mirror, known: people.OtherMembers),
            }
            : mirror;
    }
}
