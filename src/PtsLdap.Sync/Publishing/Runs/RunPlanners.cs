namespace PtsLdap.Sync.Publishing;

/// <summary>The parts of publishing that depend on the kind of directory, which is known only once a server answers.</summary>
internal sealed class RunPlanners
{
    public RunPlanners(LdapSession session, DirectorySettings settings, PublishSettings publish, Policy policy)
    {
        Session = session;
        Layout = new DirectoryLayout(session.Dialect, publish);
        Comparers = new EntryComparerFactory(Layout, policy);
        People = new PeopleReader(settings, session.Dialect);
        FullRuns = new FullRunPlanner(settings, Layout, People, Comparers);
    }

    public LdapSession Session { get; }

    public DirectoryLayout Layout { get; }

    public EntryComparerFactory Comparers { get; }

    public PeopleReader People { get; }

    public FullRunPlanner FullRuns { get; }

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
