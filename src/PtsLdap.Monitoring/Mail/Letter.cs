using MimeKit;

namespace PtsLdap.Monitoring.Mail;

/// <summary>One mail to one reader, in plain text.</summary>
internal sealed record Letter(string To, string Subject, IReadOnlyList<string> Lines)
{
    public MimeMessage ToMessage(MailboxAddress from, MailboxAddress to, DateTimeOffset now)
    {
        var text = string.Concat(Lines.Select(line => $"{OnOneLine(line)}\n"));
        var message = new MimeMessage([from], [to], OnOneLine(Subject), new TextPart("plain") { Text = text })
        {
            Date = now,
        };

        // RFC 3834: this keeps holiday notices away.
        message.Headers.Add("Auto-Submitted", "auto-generated");
        return message;
    }

    /// <summary>A name may hold any character, and must not make a line of its own.</summary>
    private static string OnOneLine(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) ? Rune.ReplacementChar : rune));
}
