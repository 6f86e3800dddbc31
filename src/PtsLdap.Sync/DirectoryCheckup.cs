using PtsLdap.Sync.Following;
using PtsLdap.Sync.Publishing;

namespace PtsLdap.Sync;

/// <summary>
/// The checks of the directory that <c>ptsldap doctor</c> makes. On each server it tries everything that the sync will
/// need. The group with which it tests writing is removed again.
/// </summary>
public static class DirectoryCheckup
{
    public static IEnumerable<Finding> Run(DirectorySettings settings, CancellationToken cancellation) =>
        settings.Servers.SelectMany(server => CheckServer(settings, server, cancellation));

    private static IEnumerable<Finding> CheckServer(
        DirectorySettings settings,
        ServerUrl server,
        CancellationToken cancellation
    )
    {
        var sessionChecks = SessionChecks(settings, cancellation);

        var connection = Attempt("connection", () => Connect(settings, server, cancellation));
        yield return connection;
        if (!connection.Passed)
        {
            yield break;
        }

        var bind = AttemptInNewSession(new SessionCheck("bind", _ => DescribeBind(settings)));
        yield return bind;
        if (!bind.Passed)
        {
            yield break;
        }

        foreach (var check in sessionChecks)
        {
            yield return AttemptInNewSession(check);
        }

        Finding AttemptInNewSession(SessionCheck check) => Attempt(check.Name, () => RunInNewSession(check));

        string RunInNewSession(SessionCheck check)
        {
            using var session = LdapSession.Open(settings, server, opened => opened.BindAsService(), cancellation);
            return check.Run(session);
        }
    }

    /// <summary>The checks that follow a successful bind. If one of them fails, the others are still made.</summary>
    private static List<SessionCheck> SessionChecks(DirectorySettings settings, CancellationToken cancellation)
    {
        List<SessionCheck> checks = [new("people", session => PeopleCheck.Run(session, settings))];
        if (settings.Publish is { } publish)
        {
            var publishing = new PublishingCheck(settings, publish);
            checks.Add(new("published base", publishing.CheckBase));
            checks.Add(new("write access", publishing.CheckWriteAccess));
            if (publish.PrivateMembers)
            {
                checks.Add(new("access rules", session => publishing.CheckAccessRules(session, cancellation)));
            }
        }

        if (settings.Follow is { } follow)
        {
            checks.Add(new("followed entries", session => FollowingCheck.Run(session, settings, follow)));
        }

        return checks;
    }

    private static Finding Attempt(string name, Func<string> check)
    {
        var fullName = $"directory {name}";
        try
        {
            return new Finding(fullName, Passed: true, check());
        }
        catch (DirectoryFaultException fault)
        {
            return new Finding(fullName, Passed: false, fault.Message);
        }
    }

    private static string Connect(DirectorySettings settings, ServerUrl server, CancellationToken cancellation)
    {
        using var connection = DirectoryConnection.Open(settings, server, cancellation);
        return settings.UsesTls(server)
            ? $"{server} answers over TLS, and its certificate is trusted"
            : $"{server} answers, without TLS";
    }

    private static string DescribeBind(DirectorySettings settings) =>
        settings.Bind == BindMethod.Gssapi ? "GSSAPI works" : $"bound as {settings.BindDn}";

    /// <summary>A check that needs a session of the service account.</summary>
    /// <param name="Run">Says what it found, or throws <see cref="DirectoryFaultException"/>.</param>
    private sealed record SessionCheck(string Name, Func<LdapSession, string> Run);
}
