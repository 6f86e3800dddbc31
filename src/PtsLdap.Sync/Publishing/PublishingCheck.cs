namespace PtsLdap.Sync.Publishing;

/// <summary>
/// The doctor's checks that groups can be published. Each says what it found, or throws a
/// <see cref="DirectoryFaultException"/> whose message says what to do.
/// </summary>
internal sealed class PublishingCheck(DirectorySettings settings, PublishSettings publish, Dialect dialect)
{
    private readonly DirectoryLayout _layout = new(dialect, publish);

    /// <summary>Checks that the published base can be read in full, or that its parent exists.</summary>
    public string CheckBase(LdapSession session)
    {
        if (session.Exists(_layout.Base))
        {
            var count = session.Search(_layout.Base, Filter.Everything, ["objectClass"]).Count();
            return $"{count} entries under {_layout.Base}, read with no size limit in the way";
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
    public string CheckWriteAccess(LdapSession session)
    {
        Dn[] parents = [_layout.Base, _layout.ContainerOf(PublishedKind.Group)];
        var missingParents = parents.Where(dn => !session.Exists(dn)).ToList();
        var firstDn = NewTestDn();
        var renamedDn = NewTestDn();
        LdapWrite[] writes =
        [
            .. missingParents.Select(_layout.NewContainer),
            NewTestGroup(firstDn),
            new LdapModify(firstDn, [new Modification(Operation.Replace, _layout.Dialect.MarkerAttribute, ["test"])]),
            new LdapRename(firstDn, renamedDn),
            new LdapDelete(renamedDn),
        ];
        try
        {
            foreach (var write in writes)
            {
                WriteOrThrow(session, write);
            }

            return $"a group was added, changed, renamed and deleted under {_layout.Base}";
        }
        finally
        {
            // An entry can be deleted only after the entries below it.
            DeleteExisting(session, [renamedDn, firstDn, .. Enumerable.Reverse(missingParents)]);
        }
    }

    /// <summary>Checks that the directory's access rules hide private members.</summary>
    public string CheckAccessRules(LdapSession session, bool isReadOnly, CancellationToken cancellation)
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

    private static void DeleteExisting(LdapSession session, IEnumerable<Dn> dns)
    {
        foreach (var dn in dns)
        {
            if (session.Exists(dn))
            {
                session.Write(new LdapDelete(dn));
            }
        }
    }

    private void WriteOrThrow(LdapSession session, LdapWrite write)
    {
        if (session.Write(write) is { } refusal)
        {
            throw new DirectoryFaultException(
                $"{write.Dn} cannot be written: {refusal.Reason}. "
                    + $"Let the account add, change, rename and delete entries under {_layout.Base}."
            );
        }
    }

    private Dn NewTestDn() => _layout.ContainerOf(PublishedKind.Group).Child("cn", $"doctor-{Guid.NewGuid():N}");

    private LdapAdd NewTestGroup(Dn dn)
    {
        var group = new PublishedEntry(new EntryKey(PublishedKind.Group, EntryId.None), dn, Fields: [], Members: []);
        var attributes = _layout.FixedAttributesOf(group).ToList();
        if (_layout.NeedsPlaceholder(PublishedKind.Group))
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
