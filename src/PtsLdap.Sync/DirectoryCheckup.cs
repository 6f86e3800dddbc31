using PtsLdap.Sync.Following;
using PtsLdap.Sync.Publishing;

namespace PtsLdap.Sync;

/// <summary>The result of one check.</summary>
/// <param name="Detail">What was found; on failure, also how to mend it.</param>
public sealed record Finding(string Check, bool Passed, string Detail);

/// <summary>Tries, on each server, everything that the sync will need. What it writes, it removes again.</summary>
public static class DirectoryCheckup
{
    public static IEnumerable<Finding> Run(DirectorySettings settings, CancellationToken cancellation) =>
        settings.Servers.SelectMany(server => Check(settings, server, cancellation));

    private static IEnumerable<Finding> Check(
        DirectorySettings settings,
        ServerUrl server,
        CancellationToken cancellation
    )
    {
        (string Name, bool Vital, Func<string> Run)[] checks =
        [
            ("connection", true, Connect),
            ("bind", true, () =>
                Bound(_ => settings.Bind == BindMethod.Gssapi ? "GSSAPI works" : $"bound as {settings.BindDn}")
            ),
            ("people", false, () => Bound(session => CountPeople(session, settings))),
            .. settings.Publish is { } publish ? PublishChecks(new DirectoryLayout(settings.Dialect, publish)) : [],
            .. settings.Follow is { } follow
                ? [("followed entries", false, () => Bound(session => FollowingCheck.Run(session, settings, follow)))]
                : Array.Empty<(string, bool, Func<string>)>(),
        ];
        foreach (var (name, vital, run) in checks)
        {
            var finding = Attempt($"directory {name}", run);
            yield return finding;
            if (vital && !finding.Passed)
            {
                yield break;
            }
        }

        string Connect()
        {
            using var connection = DirectoryConnection.Open(settings, server, cancellation);
            return settings.UsesTls(server)
                ? $"{server} answers over TLS, and its certificate is trusted"
                : $"{server} answers, without TLS";
        }

        string Bound(Func<LdapSession, string> check)
        {
            using var session = LdapSession.Open(
                settings,
                server,
                connection => connection.BindAsService(),
                cancellation
            );
            return check(session);
        }

        IEnumerable<(string, bool, Func<string>)> PublishChecks(DirectoryLayout layout)
        {
            yield return ("published base", false, () => Bound(session => CountPublished(session, layout)));
            yield return ("write access", false, () => Bound(session => TryWriting(session, layout)));
            if (layout.Settings.PrivateMembers)
            {
                yield return ("access rules", false, () => Bound(session =>
                        !session.Exists(layout.Base) ? "they will be tested once the base is made"
                        : new AccessRulesProbe(settings, layout).Doubt(session, cancellation) is { } doubt
                            ? throw new DirectoryFaultException(doubt)
                        : "an anonymous read shows no private member"
                    ));
            }
        }
    }

    private static Finding Attempt(string name, Func<string> check)
    {
        try
        {
            return new Finding(name, true, check());
        }
        catch (DirectoryFaultException fault)
        {
            return new Finding(name, false, fault.Message);
        }
    }

    private static string CountPeople(LdapSession session, DirectorySettings settings) =>
        new PeopleReader(settings).All(session).Count() is > 0 and var count
            ? $"{count} under {settings.PeopleBase}, read with no size limit in the way"
            : throw new DirectoryFaultException(
                $"Nobody under {settings.PeopleBase} has the attribute {settings.NameAttribute}. Check Directory.PeopleBase, PeopleFilter and PersonAttribute, and the account's right to read."
            );

    private static string CountPublished(LdapSession session, DirectoryLayout layout) =>
        session.Exists(layout.Base)
            ? $"{session.Search(layout.Base, Filter.Everything, ["objectClass"]).Count()} entries under {layout.Base}, read with no size limit in the way"
        : session.Exists(layout.Base.Parent) ? $"{layout.Base} will be made"
        : throw new DirectoryFaultException(
            $"Neither {layout.Base} nor its parent exists. Correct Directory.Publish.Base, or make the parent."
        );

    private static string TryWriting(LdapSession session, DirectoryLayout layout)
    {
        var parents = new[] { layout.Base, layout.ContainerOf(PublishedKind.Group) }
            .Where(dn => !session.Exists(dn))
            .ToList();
        var (first, second) = (Probe(), Probe());
        var group = new PublishedEntry(new EntryKey(PublishedKind.Group, EntryId.None), first, [], []);
        LdapWrite[] writes =
        [
            .. parents.Select(layout.NewContainer),
            new LdapAdd(
                first,
                [
                    .. layout.FixedAttributesOf(group),
                    layout.NeedsPlaceholder(PublishedKind.Group)
                        ? ("member", [""])
                        : (DirectoryLayout.DescriptionAttribute, ["A test."]),
                ]
            ),
            new LdapModify(first, [new Modification(Operation.Replace, layout.Dialect.MarkerAttribute, ["test"])]),
            new LdapRename(first, second),
            new LdapDelete(second),
        ];
        try
        {
            foreach (var write in writes)
            {
                if (session.Write(write) is { } refusal)
                {
                    throw new DirectoryFaultException(
                        $"{write.Dn} cannot be written: {refusal}. Let the account add, change, rename and delete entries under {layout.Base}."
                    );
                }
            }

            return $"a group was added, changed, renamed and deleted under {layout.Base}";
        }
        finally
        {
            foreach (var dn in parents.Append(first).Append(second).Reverse().Where(session.Exists))
            {
                session.Write(new LdapDelete(dn));
            }
        }

        Dn Probe() => layout.ContainerOf(PublishedKind.Group).Child("cn", $"doctor-{Guid.NewGuid():N}");
    }
}
