namespace PtsLdap.Monitoring.Mail;

/// <summary>What an observation adds to what the operators know.</summary>
/// <param name="Alerts">The alerts by topic, as they are once the news has been sent.</param>
internal sealed record AlertNews(Dictionary<string, Alert> Alerts, List<Concern> Begun, List<string> Over)
{
    public bool IsEmpty => Begun.Count == 0 && Over.Count == 0;

    public static AlertNews Of(IReadOnlyDictionary<string, Alert> alerts, Observation observation, DateTimeOffset now)
    {
        var news = new AlertNews(alerts.ToDictionary(), Begun: [], Over: []);
        foreach (var concern in observation.Concerns)
        {
            var before = alerts.GetValueOrDefault(concern.Topic) ?? new Alert();
            var after = before.WithConcern(concern, now);
            news.Alerts[concern.Topic] = after;
            if (after.MailedAt != before.MailedAt)
            {
                news.Begun.Add(concern);
            }
        }

        foreach (var topic in observation.WellTopics.Where(alerts.ContainsKey))
        {
            var after = alerts[topic].WithoutConcern(now);
            news.Alerts.Remove(topic);
            if (after is not null)
            {
                news.Alerts[topic] = after;
            }

            if (alerts[topic].IsOpen && after is not { IsOpen: true })
            {
                news.Over.Add(topic);
            }
        }

        return news;
    }

    public Letter LetterTo(string address, string sender)
    {
        var subject =
            Begun.Count > 0
                ? $"{sender} needs attention: {string.Join(", ", Begun.Select(concern => concern.Topic))}"
                : $"{sender}: this is over: {string.Join(", ", Over)}";
        var begun = Begun.SelectMany(concern =>
            concern.Lines.Select(line => $"  {line}").Prepend($"Needs attention: {concern.Topic}").Append("")
        );
        return new Letter(address, subject, [.. begun, .. Over.Select(topic => $"Over: {topic}")]);
    }
}
