using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing;

/// <summary>
/// The doctor's checks that groups can be published. Each says what it found, or throws a
/// <see cref="DirectoryFaultException"/> whose message says what to do.
/// </summary>
internal sealed class PublishingCheck(DirectorySettings settings, PublishSettings publish, LdapSession session)
{
    private readonly DirectoryLayout _layout = new(
        session.Dialect,
        publish,
        PosixSchemaReader.IsRfc2307bis(session, publish)
    );

    /// <summary>Checks that the published base can be read in full, or that its parent exists.</summary>
    public string CheckBase()
    {
        if (session.Exists(_layout.Base))
        {
            var count = session.Search(_layout.Base, Filter.Everything, ["objectClass"]).Count();
            return $"{CountText.Of(count, "entry")} under {_layout.Base}, read with no size limit in the way";
        }

        if (session.Exists(_layout.Base.Parent))
        {
            return $"{_layout.Base} will be made";
        }

        throw new DirectoryFaultException(
            $"Neither {_layout.Base} nor its parent exists. Correct Directory.Publish.Base, or make the parent."
        );
    }

    /// <summary>Tries each kind of write on a test group, and then removes everything that it made.</summary>
    public string CheckWriteAccess()
    {
        TryWrites(PublishedKind.Group, $"Let the account add, change, rename and delete entries under {_layout.Base}.");
        return $"a group was added, changed, renamed and deleted under {_layout.Base}";
    }

    /// <summary>Tries the same with a posixGroup.</summary>
    public string CheckPosixGroups()
    {
        TryWrites(
            PublishedKind.PosixGroup,
            "Load the schema nis or rfc2307bis, and check Directory.Publish.PosixSchema."
        );
        return $"a posixGroup of the schema {(_layout.IsRfc2307bis ? "rfc2307bis" : "nis")} can be written";
    }

    /// <summary>Checks that the directory's access rules hide private members.</summary>
    public string CheckAccessRules(bool isReadOnly, CancellationToken cancellation)
    {
        if (!session.Exists(_layout.Base))
        {
            return "they will be tested once the base is made";
        }

        var probe = new AccessRulesProbe(settings, _layout);
        if (isReadOnly && !probe.HasEntries(session))
        {
            return "they will be tested once the test entries have reached this replica";
        }

        var result = probe.Run(session, cancellation);
        if (result.Problem is not null)
        {
            throw new DirectoryFaultException(result.Problem);
        }

        return "an anonymous read shows no private member";
    }

    private void DeleteExisting(IEnumerable<Dn> dns)
    {
        foreach (var dn in dns)
        {
            if (session.Exists(dn))
            {
                session.Write(new LdapDelete(dn));
            }
        }
    }

    private void TryWrites(PublishedKind kind, string advice)
    {
        var container = _layout.ContainerOf(kind);
        var missingParents = new[] { _layout.Base, container }.Where(dn => !session.Exists(dn)).ToList();
        var firstDn = container.Child("cn", $"doctor-{Guid.NewGuid():N}");
        var renamedDn = container.Child("cn", $"doctor-{Guid.NewGuid():N}");
        var field =
            kind == PublishedKind.Group ? _layout.Dialect.MarkerAttribute : DirectoryLayout.DescriptionAttribute;
        LdapWrite[] writes =
        [
            .. missingParents.Select(_layout.NewContainer),
            NewTestGroup(kind, firstDn),
            new LdapModify(firstDn, [new Modification(Operation.Replace, field, ["test"])]),
            new LdapRename(firstDn, renamedDn),
            new LdapDelete(renamedDn),
        ];
        try
        {
            foreach (var write in writes)
            {
                if (session.Write(write) is { } refusal)
                {
                    throw new DirectoryFaultException($"{write.Dn} cannot be written: {refusal.Reason}. {advice}");
                }
            }
        }
        finally
        {
            // An entry can be deleted only after the entries below it.
            DeleteExisting([renamedDn, firstDn, .. Enumerable.Reverse(missingParents)]);
        }
    }

    private LdapAdd NewTestGroup(PublishedKind kind, Dn dn)
    {
        var group = new PublishedEntry(new EntryKey(kind, EntryId.None), dn, Fields: [], Members: []);
        var attributes = _layout.FixedAttributesOf(group).ToList();
        if (kind == PublishedKind.PosixGroup)
        {
            attributes.Add((DirectoryLayout.GidAttribute, [publish.GidBase.ToString(CultureInfo.InvariantCulture)]));
        }

        if (_layout.NeedsPlaceholder(kind))
        {
            attributes.Add(("member", [DirectoryLayout.PlaceholderMember]));
        }
        else
        {
            attributes.Add((DirectoryLayout.DescriptionAttribute, ["A test."]));
        }

        return new LdapAdd(dn, attributes);
    }
}
