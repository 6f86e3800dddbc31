using PtsLdap.Monitoring.Mail;

namespace PtsLdap.Web.Tests;

/// <summary>How many mails a course of events makes, with a check every five seconds.</summary>
public sealed class AlertTests
{
    private const int Hour = 3_600;

    private static readonly Observation Well = new([], ["topic"]);
    private static readonly Observation Unknown = new([], []);
    private static readonly Observation Outage = new([new Concern("topic", []) { MayPass = true }], []);

    [Fact]
    public void An_outage_of_seconds_makes_no_mail() =>
        Assert.Empty(MailsOf(Hour, second => second < 10 ? Outage : Well));

    [Fact]
    public void A_long_outage_makes_one_mail_and_its_end_another() =>
        Assert.Equal(["15 begun", "630 over"], MailsOf(Hour, second => second < 600 ? Outage : Well));

    [Theory]
    [InlineData(10)]
    [InlineData(60)]
    [InlineData(600)]
    public void A_fault_that_flaps_all_day_is_told_in_few_mails(int period) =>
        Assert.InRange(MailsOf(24 * Hour, second => second / period % 2 == 0 ? Outage : Well).Count, 1, 7);

    [Fact]
    public void Ten_thousand_conflicts_that_come_one_by_one_make_few_mails() =>
        Assert.Equal(5, MailsOf(Hour, second => Conflicts(Math.Min(10_000, 1 + second * 3))).Count);

    [Fact]
    public void A_further_conflict_is_news_and_a_mended_one_is_not() =>
        Assert.Equal(["0 begun", "600 begun"], MailsOf(Hour, second => Conflicts(second is >= 300 and < 600 ? 1 : 2)));

    [Fact]
    public void What_is_unknown_is_not_over() =>
        Assert.Equal(["0 begun"], MailsOf(Hour, second => second == 0 ? Conflicts(1) : Unknown));

    private static Observation Conflicts(int count) =>
        new([new Concern("topic", []) { Version = $"{count}", Size = count }], []);

    private static List<string> MailsOf(int seconds, Func<int, Observation> observe)
    {
        var alerts = new Dictionary<string, Alert>();
        var mails = new List<string>();
        for (var second = 0; second < seconds; second += 5)
        {
            var news = AlertNews.Of(alerts, observe(second), DateTimeOffset.UnixEpoch.AddSeconds(second));
            alerts = news.Alerts;
            mails.AddRange(news.Begun.Select(_ => $"{second} begun"));
            mails.AddRange(news.Over.Select(_ => $"{second} over"));
        }

        return mails;
    }
}
