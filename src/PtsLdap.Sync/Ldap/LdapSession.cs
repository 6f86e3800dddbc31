using System.DirectoryServices.Protocols;
using System.Globalization;

namespace PtsLdap.Sync;

/// <summary>Reads and writes a directory. A read gives everything that was asked for, or throws <see cref="DirectoryFaultException"/>.</summary>
internal sealed class LdapSession(DirectoryConnection connection, DirectoryKind kind) : IDisposable
{
    // Within the default limits of all three kinds of directory.
    private const int PageSize = 500;
    private const string RangeOption = ";range=";

    public ServerUrl Server => connection.Server;

    public bool IsOpen => connection.IsOpen;

    public Func<bool>? MayWrite { get; set; }

    /// <param name="bind">Signs in; does nothing for an anonymous session.</param>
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

    /// <summary>Null if there is no such entry, or if it does not match.</summary>
    public LdapEntry? Read(Dn dn, IReadOnlyList<string> attributes, Filter? filter = null) =>
        ReadRaw(dn, attributes, filter) is { } entry ? Complete(entry) : null;

    public bool Exists(Dn dn) => Read(dn, ["objectClass"]) is not null;

    /// <summary>The matching entries at and below a base. They are complete only once the enumeration has ended.</summary>
    public IEnumerable<LdapEntry> Search(Dn @base, Filter filter, IReadOnlyList<string> attributes)
    {
        var page = new PageResultRequestControl(PageSize);
        var request = new SearchRequest(@base.Text, filter.Text, SearchScope.Subtree, [.. attributes])
        {
            TimeLimit = TimeSpan.Zero,
        };
        request.Controls.Add(page);

        // Without this, a search from a domain's root also refers to the forest's other partitions.
        if (kind == DirectoryKind.ActiveDirectory)
        {
            request.Controls.Add(new DomainScopeControl { IsCritical = false });
        }

        do
        {
            var response = Whole((SearchResponse)connection.Send(request, $"reading {@base}"), @base);
            foreach (SearchResultEntry entry in response.Entries)
            {
                yield return Complete(entry);
            }

            page.Cookie = response.Controls.OfType<PageResultResponseControl>().SingleOrDefault()?.Cookie ?? [];
        } while (page.Cookie.Length > 0);
    }

    /// <summary>Null if it was done; otherwise the server's reason for refusing it.</summary>
    public string? Write(LdapWrite write)
    {
        var response =
            MayWrite?.Invoke() == false
                ? throw new StoreException("This node no longer holds the lease on the sync.")
                : connection.Send(RequestFor(write), $"writing {write.Dn}");
        return response.ResultCode switch
        {
            ResultCode.Success => null,
            ResultCode.Busy or ResultCode.Unavailable => throw new DirectoryFaultException(
                $"{Server} cannot take changes now: {Describe(response)}."
            ),
            ResultCode.Referral => throw new DirectoryFaultException(
                $"{Server} answered a change with a referral to {response.Referral.FirstOrDefault()}. Put a server that takes changes into Directory.Url."
            ),
            _ => Describe(response),
        };
    }

    public void Dispose() => connection.Dispose();

    private static DirectoryRequest RequestFor(LdapWrite write) =>
        write switch
        {
            LdapAdd add => new AddRequest(
                add.Dn.Text,
                [
                    .. add.Attributes.Select(attribute => new DirectoryAttribute(
                        attribute.Attribute,
                        [.. attribute.Values]
                    )),
                ]
            ),
            LdapModify modify => new ModifyRequest(modify.Dn.Text, [.. modify.Modifications.Select(ModificationFor)]),
            LdapRename(var dn, var to) => new ModifyDNRequest(dn.Text, to.Parent.Text, to.Rdn) { DeleteOldRdn = true },
            _ => new DeleteRequest(write.Dn.Text),
        };

    private static DirectoryAttributeModification ModificationFor(Modification change)
    {
        var operation = change.Operation switch
        {
            Operation.Add => DirectoryAttributeOperation.Add,
            Operation.Delete => DirectoryAttributeOperation.Delete,
            _ => DirectoryAttributeOperation.Replace,
        };
        var modification = new DirectoryAttributeModification { Name = change.Attribute, Operation = operation };
        modification.AddRange(change.Values.ToArray());
        return modification;
    }

    private static string Describe(DirectoryResponse response) =>
        $"{response.ResultCode} ({(int)response.ResultCode}){(response.ErrorMessage?.Trim('\0', '\n', ' ') is { Length: > 0 } said ? $", {said}" : "")}";

    private static string[] ValuesOf(DirectoryAttribute attribute) =>
        attribute.Name.Equals("objectGUID", StringComparison.OrdinalIgnoreCase)
            ?
            [
                .. attribute
                    .GetValues(typeof(byte[]))
                    .Cast<byte[]>()
                    .Where(bytes => bytes.Length == 16)
                    .Select(bytes => new Guid(bytes).ToString()),
            ]
            : (string[])attribute.GetValues(typeof(string));

    private SearchResultEntry? ReadRaw(Dn dn, IReadOnlyList<string> attributes, Filter? filter = null)
    {
        var response = (SearchResponse)
            connection.Send(
                new SearchRequest(dn.Text, (filter ?? Filter.Everything).Text, SearchScope.Base, [.. attributes]),
                $"reading {dn}"
            );
        return response.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax
            ? null
            : Whole(response, dn).Entries.Cast<SearchResultEntry>().FirstOrDefault();
    }

    private SearchResponse Whole(SearchResponse response, Dn @base)
    {
        var referral = response
            .References.Cast<SearchResultReference>()
            .SelectMany(reference => reference.Reference)
            .Concat(response.Referral)
            .FirstOrDefault();
        var cause = response.ResultCode switch
        {
            ResultCode.Success when response.References.Count == 0 => null,
            ResultCode.Success or ResultCode.Referral =>
                $"it holds a referral to {referral}. Choose a base that this server holds in full",
            ResultCode.NoSuchObject =>
                "it does not exist, or the account may not read it. Check the DN in the settings",
            ResultCode.SizeLimitExceeded or ResultCode.AdminLimitExceeded =>
                "the server's size limit cut the answer short. Lift the limit for this account",
            ResultCode.TimeLimitExceeded =>
                "the server's time limit cut the answer short. Lift the limit for this account",
            _ => Describe(response),
        };
        return cause is null
            ? response
            : throw new DirectoryFaultException($"{@base} cannot be read from {Server}: {cause}.");
    }

    private LdapEntry Complete(SearchResultEntry entry)
    {
        var dn = Dn.TryParse(entry.DistinguishedName)
            ?? throw new DirectoryFaultException($"{Server} returned '{entry.DistinguishedName}', which is not a DN.");
        var attributes = new Dictionary<string, string[]>(entry.Attributes.Count, StringComparer.OrdinalIgnoreCase);
        foreach (DirectoryAttribute attribute in entry.Attributes.Values)
        {
            // Windows sends a large attribute in ranges, beside an empty one of the plain name.
            if (attribute.Name.IndexOf(RangeOption, StringComparison.OrdinalIgnoreCase) is >= 0 and var option)
            {
                attributes[attribute.Name[..option]] = AllRanges(dn, attribute.Name[..option], attribute);
            }
            else
            {
                attributes.TryAdd(attribute.Name, ValuesOf(attribute));
            }
        }

        return new LdapEntry(dn, attributes);
    }

    private string[] AllRanges(Dn dn, string name, DirectoryAttribute range)
    {
        var values = ValuesOf(range).ToList();
        while (!range.Name.EndsWith('*'))
        {
            var next = string.Create(CultureInfo.InvariantCulture, $"{name}{RangeOption}{values.Count}-");
            range = ReadRaw(dn, [$"{next}*"])
                ?.Attributes.Values.Cast<DirectoryAttribute>()
                .FirstOrDefault(attribute =>
                    attribute.Name.StartsWith(next, StringComparison.OrdinalIgnoreCase)
                    && (attribute.Count > 0 || attribute.Name.EndsWith('*'))
                )
                ?? throw new DirectoryFaultException($"{dn} changed while its {name} values were read in ranges.");
            values.AddRange(ValuesOf(range));
        }

        return [.. values];
    }
}
