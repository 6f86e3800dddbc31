namespace PtsLdap.Monitoring.Mail;

/// <summary>What the operators have been told about one topic. The property names are stored.</summary>
/// <remarks>Each mail about a topic makes the next wait longer, so a fault that comes and goes makes few.</remarks>
internal sealed record Alert
{
    private static readonly TimeSpan TimeToPass = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Memory = TimeSpan.FromDays(1);
    private static readonly TimeSpan[] Patiences =
    [
        .. new[] { 0.5, 0.5, 2, 8, 30, 120, 240 }.Select(TimeSpan.FromMinutes),
    ];

    /// <summary>Whether they have been told that it has begun, and not yet that it is over.</summary>
    public bool IsOpen { get; init; }

    public DateTimeOffset? Since { get; init; }

    public DateTimeOffset? WellSince { get; init; }

    public DateTimeOffset? MailedAt { get; init; }

    /// <summary>How many mails have told of it, with less than a day between them.</summary>
    public int Mails { get; init; }

    public string Version { get; init; } = "";

    public int Size { get; init; }

    private TimeSpan Patience => Patiences[Math.Min(Mails, Patiences.Length - 1)];

    public Alert WithConcern(Concern concern, DateTimeOffset now)
    {
        var present = this with { Since = Since ?? now, WellSince = null };
        var updated = present with { Version = concern.Version, Size = concern.Size };
        if (IsOpen && concern.Size < Size)
        {
            return updated;
        }

        var hasLasted = !concern.MayPass || now - present.Since >= TimeToPass;
        var hasNews = concern.Version != Version && now - MailedAt >= Patience;
        var isDue = IsOpen ? hasNews : hasLasted;
        var earlierMails = now - MailedAt < Memory ? Mails : 0;
        return isDue ? updated with { IsOpen = true, MailedAt = now, Mails = earlierMails + 1 } : present;
    }

    /// <summary>Gives null once nothing is left to remember.</summary>
    public Alert? WithoutConcern(DateTimeOffset now)
    {
        var wellSince = WellSince ?? now;
        if (now - wellSince < Patience)
        {
            return this with { WellSince = wellSince };
        }

        return now - MailedAt < Memory ? this with { IsOpen = false, Since = null } : null;
    }
}
