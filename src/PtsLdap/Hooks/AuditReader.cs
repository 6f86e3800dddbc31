using Polly;
using PtsLdap.Client;
using PtsLdap.Web.Api;

namespace PtsLdap.Hooks;

/// <summary>Reads the journal from a server, a page at a time, from a cursor on.</summary>
/// <param name="filter">The conditions of the search, as a query string.</param>
/// <param name="since">It applies only to a new cursor. Otherwise rows would be skipped after a long stop.</param>
internal sealed class AuditReader(
    ServerConnector connector,
    Terminal terminal,
    Cursor cursor,
    string filter,
    string? since
) : IDisposable
{
    private readonly string? _since = cursor.Mark is null ? since : null;
    private ApiClient? _api;

    /// <summary>The caller moves the cursor to the end of each page, once it has dealt with that.</summary>
    /// <param name="follows">Whether to go on for ever, also while the server is away.</param>
    public IEnumerable<AuditPage> Pages(bool follows)
    {
        var retries = follows
            ? EndlessRetries.Of<ServerAwayException>(TimeSpan.FromSeconds(5), terminal)
            : ResiliencePipeline.Empty;
        var isAtEnd = false;
        while (follows || !isAtEnd)
        {
            var page = retries.Execute(() => Fetch(waits: isAtEnd));
            if (page.Gap is { } gap)
            {
                terminal.WriteError($"ptsldap: {Describe(gap)}");
            }

            yield return page;
            isAtEnd = !page.More;
        }
    }

    public void Dispose() => _api?.Dispose();

    private string Describe(JournalGap gap) =>
        gap == JournalGap.Pruned
            ? $"Rows after {cursor.Mark?.Seq} were pruned from the journal, and are skipped. The audit files still have them."
            : $"The store has gone back in time since row {cursor.Mark?.Seq}, and changes were lost. See 'ptsldap recovery status'.";

    private AuditPage Fetch(bool waits)
    {
        var position = ApiClient.Query(
            ("after", cursor.Mark?.Seq.ToString(CultureInfo.InvariantCulture)),
            ("afterTime", cursor.Mark?.Time?.ToString("O", CultureInfo.InvariantCulture)),
            ("since", _since)
        );
        try
        {
            _api ??= connector.Connect(Authority.UserOrOperator);
            return _api.Get<AuditPage>($"audit?wait={waits}&{position}&{filter}");
        }
        catch (ServerAwayException)
        {
            // A server that is started again may have another address.
            _api?.Dispose();
            _api = null;
            throw;
        }
    }
}
