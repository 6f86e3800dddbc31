using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>
/// The parts of publishing that depend on the kind of directory, which is known only once a server answers.
/// </summary>
internal sealed class RunPlanners
{
    public RunPlanners(
        LdapSession session,
        DirectorySettings settings,
        PublishSettings publish,
        Policy policy,
        Journal journal
    )
    {
        Session = session;
        Layout = new DirectoryLayout(session.Dialect, publish, PosixSchemaReader.IsRfc2307bis(session, publish));
        Comparers = new EntryComparerFactory(Layout, policy);
        People = new PeopleReader(settings, session.Dialect);
        FullRuns = new FullRunPlanner(settings, People, new EarlierNames(Layout, journal), Comparers);
    }

    public LdapSession Session { get; }

    public DirectoryLayout Layout { get; }

    public EntryComparerFactory Comparers { get; }

    public PeopleReader People { get; }

    public FullRunPlanner FullRuns { get; }

    /// <param name="willWrite">Whether the server must take changes.</param>
    public ServerFitness Judge(PublisherState state, bool willWrite)
    {
        if (willWrite && Session.WhyReadOnly(Layout.Base) is { } reason)
        {
            return ServerFitness.Unusable(reason);
        }

        // Writing an entry that is still on its way to this server would leave the replicas with a conflict.
        return FreshnessFor(state) is Freshness.Behind or Freshness.Diverged
            ? ServerFitness.LastResort($"{Session.Server} has yet to receive what was last published.")
            : ServerFitness.Good;
    }

    /// <summary>Whether the server has everything that was written before, perhaps to another server.</summary>
    public Freshness FreshnessFor(PublisherState state) =>
        PositionReader.Read(Session, [Layout.Base]).ComparedWith(state.Position.Written);

    /// <summary>What a replica has yet to receive is not drift, so its differences are taken as unexplained.</summary>
    public PublisherState AllowingForLag(PublisherState state) =>
        FreshnessFor(state) == Freshness.Current
            ? state
            : state with
            {
                Position = state.Position with { MatchedFingerprint = null },
            };
}
