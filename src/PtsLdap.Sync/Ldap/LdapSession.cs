using System.DirectoryServices.Protocols;
using System.Globalization;

namespace PtsLdap.Sync;

/// <summary>
/// Reads and writes a directory over one connection. A read gives everything that was asked for, or throws
/// <see cref="DirectoryFaultException"/>.
/// </summary>
internal sealed class LdapSession(DirectoryConnection connection, DirectoryKind kind) : IDisposable
{
    // This is within the default limits of all three kinds of directory.
    private const int PageSize = 500;
    private const int GuidLength = 16;

    // Active Directory sends a large attribute in ranges, with names such as "member;range=0-1499". The name of the
    // last range ends in "*".
    private const string RangeOption = ";range=";

    public ServerUrl Server => connection.Server;

    public bool IsOpen => connection.IsOpen;

    /// <summary>If this is set, it is asked before each write whether this node still holds the lease.</summary>
    public Func<bool>? MayWrite { get; set; }

    /// <param name="bind">Binds the new connection. For an anonymous session, it does nothing.</param>
    public static LdapSession Open(
        DirectorySettings settings,
        ServerUrl server,
        Action<DirectoryConnection> bind,
        CancellationToken stopping
    )
    {
        var connection = DirectoryConnection.Open(settings, server, stopping);
        try
        {
            bind(connection);
            return new LdapSession(connection, settings.Kind);
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>Reads one entry. It gives null if there is no such entry, or if the filter does not match it.</summary>
    public LdapEntry? Read(Dn dn, IReadOnlyList<string> attributes, Filter? filter = null)
    {
        var found = SearchBase(dn, attributes, filter ?? Filter.Everything);
        return found is null ? null : WithAllValues(found);
    }

    public bool Exists(Dn dn) => Read(dn, ["objectClass"]) is not null;

    /// <summary>
    /// Gives the matching entries at and below a base, page by page. Any page may throw, so the result is known to be
    /// complete only when the enumeration has ended.
    /// </summary>
    public IEnumerable<LdapEntry> Search(Dn baseDn, Filter filter, IReadOnlyList<string> attributes)
    {
        var paging = new PageResultRequestControl(PageSize);
        var request = new SearchRequest(baseDn.Text, filter.Text, SearchScope.Subtree, [.. attributes])
        {
            // Zero asks for no time limit.
            TimeLimit = TimeSpan.Zero,
        };
        request.Controls.Add(paging);

        // Without this control, a search from a domain's root also refers to the forest's other partitions.
        if (kind == DirectoryKind.ActiveDirectory)
        {
            request.Controls.Add(new DomainScopeControl { IsCritical = false });
        }

        do
        {
            var response = (SearchResponse)connection.Send(request, $"reading {baseDn}");
            ResponseChecks.RequireComplete(response, baseDn, Server);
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
        if (MayWrite is not null && !MayWrite())
        {
            throw new StoreException("This node no longer holds the lease on the sync.");
        }

        var response = connection.Send(WriteRequests.For(write), $"writing {write.Dn}");
        ResponseChecks.RequireWritableServer(response, Server);
        return response.ResultCode == ResultCode.Success ? null : new LdapRefusal(ResponseChecks.Describe(response));
    }

    public void Dispose() => connection.Dispose();

    private static string[] ValuesOf(DirectoryAttribute attribute)
    {
        // Active Directory's objectGUID is the only binary attribute that the sync reads.
        var isBinaryGuid = attribute.Name.Equals("objectGUID", StringComparison.OrdinalIgnoreCase);
        if (!isBinaryGuid)
        {
            return (string[])attribute.GetValues(typeof(string));
        }

        var guids = attribute.GetValues(typeof(byte[])).Cast<byte[]>().Where(bytes => bytes.Length == GuidLength);
        return [.. guids.Select(bytes => new Guid(bytes).ToString())];
    }

    private static bool IsLastRange(DirectoryAttribute range) => range.Name.EndsWith('*');

    private SearchResultEntry? SearchBase(Dn dn, IReadOnlyList<string> attributes, Filter filter)
    {
        var request = new SearchRequest(dn.Text, filter.Text, SearchScope.Base, [.. attributes]);
        var response = (SearchResponse)connection.Send(request, $"reading {dn}");
        if (response.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax)
        {
            return null;
        }

        ResponseChecks.RequireComplete(response, dn, Server);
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
                attributes.TryAdd(attribute.Name, ValuesOf(attribute));
            }
        }

        return new LdapEntry(dn, attributes);
    }

    private string[] ReadAllRanges(Dn dn, string plainName, DirectoryAttribute firstRange)
    {
        var range = firstRange;
        var values = ValuesOf(range).ToList();
        while (!IsLastRange(range))
        {
            range = ReadRange(dn, plainName, start: values.Count);
            values.AddRange(ValuesOf(range));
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
