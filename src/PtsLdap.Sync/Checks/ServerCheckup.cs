using PtsLdap.Sync.Following;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Publishing;

namespace PtsLdap.Sync.Checks;

/// <summary>The doctor's checks of one server of the directory.</summary>
internal sealed class ServerCheckup(
    ServiceAccount account,
    ServerUrl server,
    AppliedPosition applied,
    Cell cell,
    CancellationToken cancellation
)
{
    private readonly DirectorySettings _settings = account.Settings;

    public ServerUrl Server => server;

    /// <summary>This and the next two are known once all findings have been taken.</summary>
    public bool HasBound { get; private set; }

    /// <summary>Whether groups are to be published, and this server takes no changes.</summary>
    public bool IsReadOnly { get; private set; }

    public bool LacksFollowedChanges { get; private set; }

    /// <summary>Once the bind has worked, a check that fails does not stop the others.</summary>
    public IEnumerable<Finding> Run()
    {
        var connection = Finding.Of("directory connection", Connect);
        yield return connection;
        if (!connection.Passed)
        {
            yield break;
        }

        var bind = InNewSession("bind", _ => DescribeBind());
        yield return bind;
        HasBound = bind.Passed;
        if (!HasBound)
        {
            yield break;
        }

        yield return InNewSession("kind", CheckKind);
        if (_settings.PeopleBase is not null)
        {
            yield return InNewSession(PeopleCheck.Name, session => PeopleCheck.Run(session, _settings));
        }
        foreach (var finding in _settings.PublishedHere is { } publish ? CheckPublishing(publish) : [])
        {
            yield return finding;
        }

        if (_settings.Follow is { } follow)
        {
            yield return InNewSession(FollowingCheck.Name, session => CheckFollowing(session, follow));
        }
    }

    private Finding CheckFollowing(LdapSession session, FollowSettings follow)
    {
        var position = new MirrorReader(session, _settings, follow, account.Time).ReadPosition();
        var freshness = applied.FreshnessOf(position, _settings);
        LacksFollowedChanges = freshness != Freshness.Current;

        // The check of the replication says it if the servers cannot be compared.
        var result = FollowingCheck.Run(session, _settings, follow, cell);
        return freshness is Freshness.Behind or Freshness.Diverged
            ? Finding.Warning(result.Check, $"{result.Detail}. {AppliedPosition.FitnessOf(freshness, session).Reason}")
            : result;
    }

    private IEnumerable<Finding> CheckPublishing(PublishSettings publish)
    {
        yield return InNewSession("published base", session => CheckFor(session).CheckBase());
        yield return InNewSession("write access", CheckWriteAccess);
        if (publish.PosixGroups && !IsReadOnly)
        {
            yield return InNewSession("posix groups", session => CheckFor(session).CheckPosixGroups());
        }

        if (publish.PrivateMembers)
        {
            yield return InNewSession("access rules", session =>
                CheckFor(session).CheckAccessRules(IsReadOnly, cancellation)
            );
        }

        PublishingCheck CheckFor(LdapSession session) => new(_settings, publish, session);

        Finding CheckWriteAccess(LdapSession session)
        {
            if (session.WhyReadOnly(new PublishedContainers(publish).Base) is not { } reason)
            {
                return Finding.Well("write access", CheckFor(session).CheckWriteAccess());
            }

            IsReadOnly = true;
            return Finding.Warning("write access", $"nothing is published to this server. {reason}");
        }
    }

    /// <param name="check">Says what it found, or throws <see cref="DirectoryFaultException"/>.</param>
    private Finding InNewSession(string name, Func<LdapSession, string> check) =>
        InNewSession(name, session => Finding.Well(name, check(session)));

    /// <param name="check">Its finding is given the name.</param>
    private Finding InNewSession(string name, Func<LdapSession, Finding> check)
    {
        var finding = Finding.Of(name, () =>
        {
            using var session = account.SignIn(server, cancellation);
            return check(session);
        });
        return finding with { Check = $"directory {name}" };
    }

    private string Connect()
    {
        using var connection = ServerConnection.Open(_settings, server, cancellation);
        return _settings.UsesTls(server)
            ? $"{server} answers over TLS, and its certificate is trusted"
            : $"{server} answers, without TLS";
    }

    private string DescribeBind() =>
        _settings.Bind == BindMethod.Gssapi ? "GSSAPI works" : $"bound as {_settings.BindDn}";

    private Finding CheckKind(LdapSession session)
    {
        if (session.Root.ObjectionTo(_settings.Kind) is { } objection)
        {
            throw new DirectoryFaultException(objection);
        }

        var kind = RootDse.NameOf(session.Dialect.Kind);
        if (session.Root.Kind is not null)
        {
            return Finding.Well("kind", $"the server says that it is {kind}");
        }

        return _settings.Kind == DirectoryKind.Detect
            ? Finding.Warning(
                "kind",
                $"the server does not say what kind it is, and is taken for {kind}. If it is not, set Directory.Kind."
            )
            : Finding.Well("kind", $"the server does not say what kind it is, and the settings say {kind}");
    }
}
