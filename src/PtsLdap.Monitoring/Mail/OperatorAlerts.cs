using PtsLdap.Storage.Nodes;

namespace PtsLdap.Monitoring.Mail;

/// <summary>Tells the operators when something starts to need a person, and when it is over.</summary>
/// <param name="health">It is made later, because it includes the worker that sends the mail.</param>
public sealed partial class OperatorAlerts(
    MailSettings settings,
    MailServer server,
    Lazy<CellHealth> health,
    StoreReader store,
    KeyValueStore values,
    Cluster cluster,
    TimeProvider time,
    ILogger log
)
{
    private const string Topic = "mail-alerts";

    // The operators who have the present news already, while another's mail is being tried again.
    private readonly HashSet<(string Address, string Subject)> _told = [];
    private Dictionary<string, Alert> _alerts = [];
    private string? _stored;

    /// <summary>Another node may have sent mail since this one did.</summary>
    internal void Load()
    {
        if (!store.IsAway && values.Read(Topic).GetValueOrDefault(0) is { } json && json != _stored)
        {
            _alerts = JsonSerializer.Deserialize<Dictionary<string, Alert>>(json) ?? [];
            _stored = json;
        }
    }

    internal async Task SendAsync(string sender, CancellationToken cancellation)
    {
        if (settings.Operators.Count == 0)
        {
            return;
        }

        var report = await health.Value.CheckAsync(Caller.Superuser, cancellation);
        var news = AlertNews.Of(_alerts, Observer.Of(report.Value, cluster.Node, store.IsAway), time.GetUtcNow());
        if (!news.IsEmpty)
        {
            await TellAsync(settings.Operators.Select(address => news.LetterTo(address, sender)), cancellation);
        }

        _alerts = news.Alerts;
        await SaveAsync();
    }

    [LoggerMessage(600, LogLevel.Information, "A mail has gone to {Address}: {Subject}")]
    private static partial void LogSent(ILogger log, string address, string subject);

    [LoggerMessage(601, LogLevel.Warning, "The mail to the operator {Address} was refused. {Cause}")]
    private static partial void LogRefused(ILogger log, string address, string cause);

    private async Task TellAsync(IEnumerable<Letter> letters, CancellationToken cancellation)
    {
        foreach (var letter in letters.Where(letter => !_told.Contains((letter.To, letter.Subject))))
        {
            if (await server.SendAsync(letter, cancellation) is { } refusal)
            {
                LogRefused(log, letter.To, refusal);
            }
            else
            {
                _told.Add((letter.To, letter.Subject));
                LogSent(log, letter.To, letter.Subject);
            }
        }

        if (_told.Count == 0)
        {
            throw new ExplainedException("The mail server refuses every address in Mail.Operators. The log says why.");
        }

        _told.Clear();
    }

    private async Task SaveAsync()
    {
        var json = JsonSerializer.Serialize(_alerts);
        if (json == _stored || store.IsAway)
        {
            return;
        }

        try
        {
            await values.WriteAsync([(Topic, 0, json)], needsLease: false);
            _stored = json;
        }
        catch (StoreException)
        {
            // The next check finds that the store fails, and must still be able to tell of it.
        }
    }
}
