using MimeKit;

namespace PtsLdap.Monitoring.Mail;

/// <summary>The section <c>Mail</c> of the settings.</summary>
public sealed class MailSettings
{
    /// <summary>Such as smtp://mail.example.com:587, or smtps://mail.example.com.</summary>
    public string? Url { get; set; }

    public string? User { get; set; }

    public string? Password { get; set; }

    public string? PasswordFile { get; set; }

    public string? From { get; set; }

    public IReadOnlyList<string> Operators { get; set; } = [];

    public IEnumerable<string> Problems()
    {
        var isUrl = Uri.TryCreate(Url, UriKind.Absolute, out var url);
        if (!isUrl || url is not { Scheme: "smtp" or "smtps", Host: not "", UserInfo: "" })
        {
            yield return "Mail.Url must be like smtp://mail.example.com:587 or smtps://mail.example.com, with no login in it.";
        }

        if (AddressOf(From) is null)
        {
            yield return "Mail.From must be one address, such as afs@example.com.";
        }

        if (Operators.Any(text => AddressOf(text) is null))
        {
            yield return "Mail.Operators must be one address or a list of them, such as [\"a@example.com\", \"b@example.com\"].";
        }

        if ((User is null) != (Password is null))
        {
            yield return "Mail.User and Mail.Password (or PasswordFile) are needed together.";
        }
    }

    /// <summary>Gives null unless the text is exactly one address with a domain.</summary>
    internal static MailboxAddress? AddressOf(string? text)
    {
        var isList = InternetAddressList.TryParse(text ?? "", out var addresses);
        return isList && addresses is [MailboxAddress { Domain: not "" } only] ? only : null;
    }
}
