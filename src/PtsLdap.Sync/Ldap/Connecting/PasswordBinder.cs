namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>
/// Binds with the password of PtsLdap's own account. Directories lock an account after a few wrong passwords, so one
/// that was refused is seldom tried again. Meanwhile Directory.PasswordFile is watched for a new one.
/// </summary>
/// <remarks>Binds take turns, so that several threads cannot each spend a try on the same wrong password.</remarks>
internal sealed class PasswordBinder(DirectorySettings settings, TimeProvider time)
{
    // The last wait repeats. It is longer than the 30 minutes after which Windows usually forgets a wrong password.
    private static readonly TimeSpan[] Waits =
    [
        TimeSpan.FromMinutes(5),
        TimeSpan.FromMinutes(15),
        TimeSpan.FromHours(1),
    ];

    private readonly Lock _lock = new();
    private string _password = settings.Password ?? "";
    private Refused? _refused;

    // A replica may refuse a new password only because it is behind. The server that took it may still be asked.
    private ServerUrl? _acceptedBy;

    /// <exception cref="DirectoryFaultException">The bind failed, or was not tried.</exception>
    public void Bind(ServerConnection connection)
    {
        lock (_lock)
        {
            if (_refused is not null)
            {
                TakeChangesOfFile();
            }

            if (_refused is { } refused && MustWait(refused, connection.Server))
            {
                throw FaultOf(refused);
            }

            while (TryBind(connection) is { } refusedNow)
            {
                if (!TakeChangesOfFile())
                {
                    throw FaultOf(refusedNow);
                }
            }
        }
    }

    private bool MustWait(Refused refused, ServerUrl server) =>
        server != _acceptedBy && time.GetUtcNow() < refused.NextTry;

    /// <returns>Null if the server took the password.</returns>
    private Refused? TryBind(ServerConnection connection)
    {
        var server = connection.Server;
        try
        {
            connection.Bind(settings.BindDn ?? "", _password);
        }
        catch (DirectoryFaultException fault) when (fault.IsBadLogin)
        {
            var count = (_refused?.Count ?? 0) + 1;
            var wait = Waits[Math.Min(count, Waits.Length) - 1];
            _refused = new Refused(server, fault.Message, count, time.GetUtcNow() + wait, FileWrittenAt());
            _acceptedBy = _acceptedBy == server ? null : _acceptedBy;
            return _refused;
        }

        _acceptedBy = server;
        _refused = _refused?.Server == server ? null : _refused;
        return null;
    }

    /// <summary>Whether the file now has another password, or was saved again to ask for another try.</summary>
    private bool TakeChangesOfFile()
    {
        if (ReadFile() is not { } inFile)
        {
            return false;
        }

        if (inFile == _password && FileWrittenAt() == _refused?.FileWrittenAt)
        {
            return false;
        }

        _password = inFile;
        _refused = null;
        return true;
    }

    /// <summary>Gives null if there is no file, or if it is missing or empty just now.</summary>
    private string? ReadFile()
    {
        if (settings.PasswordFile is not { } path)
        {
            return null;
        }

        try
        {
            var password = TextFile.Read(path).TrimEnd('\n');
            return password.Length == 0 ? null : password;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private DateTime FileWrittenAt()
    {
        var file = settings.PasswordFile is { } path ? new FileInfo(path) : null;
        return file is { Exists: true } ? file.LastWriteTimeUtc : default;
    }

    private DirectoryFaultException FaultOf(Refused refused)
    {
        var nextTry = refused.NextTry.ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);
        var wait = $"So that the account is not locked, a server tries this password again only at {nextTry} UTC.";
        return new DirectoryFaultException($"{refused.Message} {wait} {Advice()}") { IsBadLogin = true };
    }

    private string Advice()
    {
        if (settings.PasswordFile is null)
        {
            return "With Directory.PasswordFile, a new password would need no restart.";
        }

        return ReadFile() is null
            ? $"Directory.PasswordFile, {settings.PasswordFile}, is now empty or cannot be read."
            : "It tries at once when Directory.PasswordFile is saved again.";
    }

    /// <param name="Count">How often this password has been refused.</param>
    private sealed record Refused(
        ServerUrl Server,
        string Message,
        int Count,
        DateTimeOffset NextTry,
        DateTime FileWrittenAt
    );
}
