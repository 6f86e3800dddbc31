using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Referrals;

namespace PtsLdap.Sync.Ldap;

/// <summary>
/// Reads and writes a directory over one connection. A read gives everything that was asked for, or throws
/// <see cref="DirectoryFaultException"/>.
/// </summary>
internal sealed class LdapSession(ServerConnection connection, RootDse root, Dialect dialect) : IDisposable
{
    // This is within the default limits of all three kinds of directory.
    private const int PageSize = 500;

    // Active Directory sends a large attribute in ranges, with names such as "member;range=0-1499". The name of the
    // last range ends in "*".
    private const string RangeOption = ";range=";

    public ServerUrl Server => connection.Server;

    public RootDse Root => root;

    public Dialect Dialect => dialect;

    /// <summary>The servers to which referrals may be followed. Null if none may.</summary>
    public ReferredSessions? Referred { get; init; }

    public bool IsOpen => connection.IsOpen;

    /// <summary>If this is set, it is asked before each write whether this node still holds the lease.</summary>
    public Func<bool>? MayWrite { get; set; }

    /// <summary>Reads over a connection as whoever it is bound as, and knows nothing of the server.</summary>
    public static LdapSession Anonymous(ServerConnection connection) =>
        new(connection, RootDse.From(entry: null), Dialect.Of(DirectoryKind.OpenLdap));

    /// <summary>Reads one entry. It gives null if there is no such entry, or if the filter does not match it.</summary>
    public LdapEntry? Read(Dn dn, IReadOnlyList<string> attributes, Filter? filter = null)
    {
        var found = SearchBase(dn, attributes, filter ?? Filter.Everything);
        return found is null ? null : WithAllValues(found);
    }

    /// <summary>Reads one entry at a DN that may lie anywhere, so that a referral or a denial is no fault.</summary>
    public LookUpResult LookUp(Dn dn, IReadOnlyList<string> attributes)
    {
        var response = SendBaseSearch(dn, attributes, Filter.Everything);
        if (response.ResultCode == ResultCode.Referral)
        {
            return new LookUpResult(Entry: null, this, response.Referral);
        }

        var isDenied = response.ResultCode is ResultCode.InsufficientAccessRights or ResultCode.UnwillingToPerform;
        var found = isDenied ? null : EntryIn(response, dn);
        return new LookUpResult(found is null ? null : WithAllValues(found), this);
    }

    public bool Exists(Dn dn) => Read(dn, ["objectClass"]) is not null;

    /// <summary>Reads an entry's <see cref="SecurityDescriptor"/>. It gives null if the server does not show it.</summary>
    public byte[]? ReadAccessRules(Dn dn)
    {
        // Without the control, the server also wants to send the rules for auditing, which only administrators may read.
        var request = new SearchRequest(
            dn.Text,
            Filter.Everything.Text,
            SearchScope.Base,
            SecurityDescriptor.Attribute
        );
        request.Controls.Add(new SecurityDescriptorFlagControl(SecurityMasks.Dacl));
        var response = (SearchResponse)connection.Send(request, $"reading {dn}");
        var entry = response.ResultCode == ResultCode.Success ? EntryIn(response, dn) : null;
        return entry
            ?.Attributes[SecurityDescriptor.Attribute]
            ?.GetValues(typeof(byte[]))
            .Cast<byte[]>()
            .FirstOrDefault();
    }

    /// <summary>Whether the schema has an attribute. A server says so even if the account may not read the schema.</summary>
    /// <param name="anyEntry">An entry that exists.</param>
    public bool KnowsAttribute(string attribute, Dn anyEntry)
    {
        var response = connection.Send(new CompareRequest(anyEntry.Text, attribute, "0"), $"reading {anyEntry}");
        return response.ResultCode != ResultCode.UndefinedAttributeType;
    }

    /// <summary>
    /// Gives the matching entries at and below a base, page by page. Any page may throw, so the result is known to be
    /// complete only when the enumeration has ended.
    /// </summary>
    /// <param name="onReferral">
    /// Is told of each part below the base that another server holds. Without it, such a part is a fault.
    /// </param>
    /// <param name="withDeleted">Asks Active Directory for what is left of deleted entries too.</param>
    public IEnumerable<LdapEntry> Search(
        Dn baseDn,
        Filter filter,
        IReadOnlyList<string> attributes,
        Action<Uri[]>? onReferral = null,
        bool withDeleted = false
    )
    {
        var paging = new PageResultRequestControl(PageSize);
        var request = new SearchRequest(baseDn.Text, filter.Text, SearchScope.Subtree, [.. attributes])
        {
            // Zero asks for no time limit.
            TimeLimit = TimeSpan.Zero,
        };
        request.Controls.Add(paging);

        if (withDeleted)
        {
            request.Controls.Add(new ShowDeletedControl { IsCritical = false });
        }

        // Without this control, a search from a domain's root also refers to the forest's other partitions.
        if (dialect.IsActiveDirectory)
        {
            request.Controls.Add(new DomainScopeControl { IsCritical = false });
        }

        do
        {
            var response = (SearchResponse)connection.Send(request, $"reading {baseDn}");
            ResponseChecks.RequireComplete(response, baseDn, Server, allowsReferences: onReferral is not null);
            foreach (SearchResultReference reference in response.References)
            {
                onReferral?.Invoke(reference.Reference);
            }

            foreach (SearchResultEntry entry in response.Entries)
            {
                yield return WithAllValues(entry);
            }

            // The cookie of the last page is empty (RFC 2696).
            var pagingResponse = response.Controls.OfType<PageResultResponseControl>().SingleOrDefault();
            paging.Cookie = pagingResponse?.Cookie ?? [];
        } while (paging.Cookie.Length > 0);
    }

    /// <summary>Makes one change.</summary>
    /// <returns>Null if the change was made, and otherwise the server's refusal.</returns>
    /// <exception cref="DirectoryFaultException">The server cannot be reached, or takes no changes.</exception>
    /// <exception cref="StoreException">This node has lost the lease.</exception>
    public LdapRefusal? Write(LdapWrite write)
    {
        var response = SendWrite(write);
        if (response.ResultCode == ResultCode.Success)
        {
            return null;
        }

        // A read-only server gives this code for every change, and other servers give it for a change that they
        // dislike.
        if (response.ResultCode == ResultCode.UnwillingToPerform && WhyReadOnly(write.Dn.Parent) is { } reason)
        {
            throw new DirectoryFaultException(reason);
        }

        ResponseChecks.RequireWritableServer(response, Server);
        return new LdapRefusal(response.ResultCode, ResponseChecks.Describe(response));
    }

    /// <summary>
    /// Finds out whether the server takes changes, by asking it to remove a value that an entry does not have. Nothing
    /// is changed. A server that takes changes says that the value or the entry is missing.
    /// </summary>
    /// <returns>Null if it takes changes, and otherwise a message for the operator.</returns>
    public string? WhyReadOnly(Dn dn)
    {
        var removal = new Modification(
            Operation.Delete,
            "description",
            ["PtsLdap asks whether this server is writable"]
        );
        return ResponseChecks.WhyReadOnly(SendWrite(new LdapModify(dn, [removal])), Server);
    }

    public void Dispose()
    {
        Referred?.Dispose();
        connection.Dispose();
    }

    private static bool IsLastRange(DirectoryAttribute range) => range.Name.EndsWith('*');

    private DirectoryResponse SendWrite(LdapWrite write)
    {
        if (MayWrite is not null && !MayWrite())
        {
            throw new StoreException("This node no longer holds the lease on the sync.");
        }

        return connection.Send(WriteRequests.For(write), $"writing {write.Dn}");
    }

    private SearchResultEntry? SearchBase(Dn dn, IReadOnlyList<string> attributes, Filter filter) =>
        EntryIn(SendBaseSearch(dn, attributes, filter), dn);

    private SearchResponse SendBaseSearch(Dn dn, IReadOnlyList<string> attributes, Filter filter)
    {
        var request = new SearchRequest(dn.Text, filter.Text, SearchScope.Base, [.. attributes]);
        return (SearchResponse)connection.Send(request, $"reading {dn}");
    }

    private SearchResultEntry? EntryIn(SearchResponse response, Dn dn)
    {
        if (response.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax)
        {
            return null;
        }

        ResponseChecks.RequireComplete(response, dn, Server, allowsReferences: false);
        return response.Entries.Cast<SearchResultEntry>().FirstOrDefault();
    }

    /// <summary>Converts an entry, and reads the rest of each attribute that came in ranges.</summary>
    private LdapEntry WithAllValues(SearchResultEntry entry)
    {
        if (Dn.TryParse(entry.DistinguishedName) is not { } dn)
        {
            throw new DirectoryFaultException($"{Server} returned '{entry.DistinguishedName}', which is not a DN.");
        }

        var attributes = new Dictionary<string, string[]>(entry.Attributes.Count, StringComparer.OrdinalIgnoreCase);
        foreach (DirectoryAttribute attribute in entry.Attributes.Values)
        {
            // Beside a range, Active Directory sends an empty attribute with the plain name. The range must win,
            // whichever of the two comes first.
            var rangeOptionAt = attribute.Name.IndexOf(RangeOption, StringComparison.OrdinalIgnoreCase);
            if (rangeOptionAt >= 0)
            {
                var plainName = attribute.Name[..rangeOptionAt];
                attributes[plainName] = ReadAllRanges(dn, plainName, attribute);
            }
            else
            {
                attributes.TryAdd(attribute.Name, AttributeValues.Of(attribute));
            }
        }

        return new LdapEntry(dn, attributes);
    }

    private string[] ReadAllRanges(Dn dn, string plainName, DirectoryAttribute firstRange)
    {
        var range = firstRange;
        var values = AttributeValues.Of(range).ToList();
        while (!IsLastRange(range))
        {
            range = ReadRange(dn, plainName, start: values.Count);
            values.AddRange(AttributeValues.Of(range));
        }

        return [.. values];
    }

    private DirectoryAttribute ReadRange(Dn dn, string plainName, int start)
    {
        var namePrefix = string.Create(CultureInfo.InvariantCulture, $"{plainName}{RangeOption}{start}-");
        var entry = SearchBase(dn, [$"{namePrefix}*"], Filter.Everything);
        var attributes = entry?.Attributes.Values.Cast<DirectoryAttribute>() ?? [];
        foreach (var attribute in attributes)
        {
            var isRequestedRange = attribute.Name.StartsWith(namePrefix, StringComparison.OrdinalIgnoreCase);

            // An empty range that is not the last would be asked for again without end.
            var makesProgress = attribute.Count > 0 || IsLastRange(attribute);
            if (isRequestedRange && makesProgress)
            {
                return attribute;
            }
        }

        throw new DirectoryFaultException($"{dn} changed while its {plainName} values were read in ranges.");
    }
}
