using System.Net.Sockets;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;

namespace PtsLdap.Monitoring.Mail;

/// <summary>The site's SMTP server. Mail goes unencrypted only to loopback.</summary>
public sealed class MailServer(MailSettings settings, TimeProvider time)
{
    public const string Check = "mail";

    private const int TimeoutMilliseconds = 15_000;

    private readonly Uri _url = new(settings.Url ?? "");

    private SecureSocketOptions Security =>
        _url switch
        {
            { Scheme: "smtps" } => SecureSocketOptions.SslOnConnect,
            { IsLoopback: true } => SecureSocketOptions.None,
            _ => SecureSocketOptions.StartTls,
        };

    /// <summary>Connects and signs in, and sends nothing.</summary>
    public Finding Try() => Finding.Of(Check, () =>
        {
            TalkAsync(_ => Task.CompletedTask, CancellationToken.None).GetAwaiter().GetResult();
            return $"{settings.Url} answers";
        });

    /// <returns>Why the server has refused the letter for good, or null if it has taken it.</returns>
    /// <exception cref="ExplainedException">It may take the letter later.</exception>
    internal async Task<string?> SendAsync(Letter letter, CancellationToken cancellation)
    {
        if (MailSettings.AddressOf(letter.To) is not { } recipient)
        {
            return "It is not a mail address.";
        }

        string? refusal = null;
        await TalkAsync(SendOneAsync, cancellation);
        return refusal;

        async Task SendOneAsync(SmtpClient client)
        {
            using var message = letter.ToMessage(MailSettings.AddressOf(settings.From)!, recipient, time.GetUtcNow());
            try
            {
                await client.SendAsync(message, cancellation);
            }
            catch (Exception fault) when (IsAboutThisLetter(fault))
            {
                refusal = fault.Message;
            }
        }
    }

    /// <summary>A server without SMTPUTF8 cannot take an address with letters outside ASCII.</summary>
    private static bool IsAboutThisLetter(Exception fault) =>
        fault
            is NotSupportedException
                or SmtpCommandException
                {
                    ErrorCode: SmtpErrorCode.RecipientNotAccepted or SmtpErrorCode.MessageNotAccepted,
                    StatusCode: >= SmtpStatusCode.CommandUnrecognized,
                };

    private static bool IsOfServer(Exception fault) =>
        fault
            is IOException
                or SocketException
                or TimeoutException
                or ProtocolException
                or CommandException
                or AuthenticationException
                or SslHandshakeException
                or NotSupportedException
                or ServiceNotAuthenticatedException;

    private async Task TalkAsync(Func<SmtpClient, Task> talk, CancellationToken cancellation)
    {
        // A private authority seldom publishes a list of revoked certificates.
        using var client = new SmtpClient { Timeout = TimeoutMilliseconds, CheckCertificateRevocation = false };
        try
        {
            // With the port 0, the client takes the usual one.
            await client.ConnectAsync(_url.IdnHost, Math.Max(_url.Port, 0), Security, cancellation);
            if (settings is { User: { } user, Password: { } password })
            {
                await client.AuthenticateAsync(user, password, cancellation);
            }

            await talk(client);
            await client.DisconnectAsync(quit: true, cancellation);
        }
        catch (Exception fault) when (IsOfServer(fault))
        {
            var cause = fault.Message.ReplaceLineEndings(" ").TrimEnd('.');
            throw new ExplainedException(
                $"The mail server {settings.Url} takes no mail: {cause}. Check it, and the settings in Mail."
            );
        }
    }
}
