using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.People;

/// <summary>
/// Asks the directory for people's real names and mail addresses. They are never stored, so they are in no backup or
/// audit log. It checks nobody's rights. Any thread may use it.
/// </summary>
/// <remarks>Pages wait for these answers, so a silent directory is given up on soon, and then left alone.</remarks>
public sealed partial class PeopleDirectory
{
    private const int MaxRunningSearches = 16;
    private const int MaxTexts = 2_000;
    private const int MaxWords = 8;

    private static readonly TimeSpan WaitForLookUp = TimeSpan.FromSeconds(2);

    // Few directories have an index for a part of a name.
    private static readonly TimeSpan WaitForSearch = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(5);

    private static readonly Refusal Unavailable = new(
        RefusalCode.Unavailable,
        "The directory does not answer just now, so real names and mail addresses are missing."
    );

    private readonly ServiceAccount _account;
    private readonly SessionFactory _sessions;
    private readonly StoreReader _store;
    private readonly ILogger _log;
    private readonly bool _isAnonymous;
    private int _runningSearches;
    private volatile Failure? _lastFailure;

    internal PeopleDirectory(ServiceAccount account, StoreReader store, ILogger log, bool isAnonymous = false)
    {
        _isAnonymous = isAnonymous;
        _account = account;
        _sessions = new SessionFactory(account);
        _store = store;
        _log = log;
    }

    private PeopleDirectory Anonymous => field ??= new PeopleDirectory(_account, _store, _log, isAnonymous: true);

    /// <summary>
    /// The directory as a caller may read it, or null. The service's account may see more than the caller's own would,
    /// so an ordinary user gets what the directory shows to everyone.
    /// </summary>
    public PeopleDirectory? ShownTo(CellView view)
    {
        if (!view.IsSignedIn || _account.Settings.ShowRealNames == false)
        {
            return null;
        }

        return _account.Settings.ShowRealNames == true || view.IsAuditor ? this : Anonymous;
    }

    public Answer<FoundPeople> Of(IEnumerable<Entry> users)
    {
        var logins = users.Where(UserNames.CanBeAPerson).Select(user => user.Name.ToString()).ToList();
        return logins.Count == 0 ? FoundPeople.None : Ask(search => search.WithLogins(logins), WaitForLookUp);
    }

    /// <summary>The users whose whole name or mail address is one of some texts.</summary>
    public Answer<FoundPeople> Named(IReadOnlyCollection<string> texts)
    {
        if (texts.Count > MaxTexts)
        {
            return new Refusal(
                RefusalCode.TooMany,
                $"At most {MaxTexts} real names and mail addresses are looked up at once."
            );
        }

        return texts.Count == 0 ? FoundPeople.None : Ask(search => search.WithNameOrMail(texts), WaitForSearch);
    }

    /// <summary>The users whose name or mail address contains each word of a text.</summary>
    public Answer<FoundPeople> Containing(string text)
    {
        var words = Descriptions.CleanAndShorten(text.Replace(',', ' '))?.Split(' ').Take(MaxWords).ToList();
        return words is null ? FoundPeople.None : Ask(search => search.WithWords(words), WaitForSearch);
    }

    /// <summary>Someone who need not be a user. Null if the directory does not say.</summary>
    internal Person? At(Dn dn)
    {
        var found = Ask(search => search.At(dn), WaitForLookUp);
        return found.Refusal is null ? found.Value.ByUser.Values.FirstOrDefault() : null;
    }

    [LoggerMessage(205, LogLevel.Warning, "Real names cannot be read from the directory. {Cause}")]
    private static partial void LogFailure(ILogger log, string cause);

    private Answer<FoundPeople> Ask(Func<PeopleSearch, FoundPeople> question, TimeSpan longestWait)
    {
        var isPausing = _lastFailure is { } last && _account.Time.GetElapsedTime(last.Timestamp) < PauseAfterFailure;
        if (isPausing || Volatile.Read(ref _runningSearches) >= MaxRunningSearches)
        {
            return Unavailable;
        }

        // A search that takes too long is not cancelled, so that the next one knows which server to avoid.
        Interlocked.Increment(ref _runningSearches);
        var search = Task.Factory.StartNew(
            () => Run(question),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        if (search.Wait(longestWait))
        {
            return search.Result;
        }

        return NoteFailure($"It has not answered within {longestWait.TotalSeconds} seconds.");
    }

    private Answer<FoundPeople> Run(Func<PeopleSearch, FoundPeople> question)
    {
        try
        {
            using var session = _sessions.Open(CancellationToken.None);
            var found = _isAnonymous
                ? AskAnonymously(session, question)
                : question(new PeopleSearch(session, _account.Settings, _store.Current.Cell));
            _lastFailure = null;
            return found;
        }
        catch (DirectoryFaultException fault)
        {
            return NoteFailure(fault.Message);
        }
        finally
        {
            Interlocked.Decrement(ref _runningSearches);
        }
    }

    private FoundPeople AskAnonymously(LdapSession session, Func<PeopleSearch, FoundPeople> question)
    {
        try
        {
            using var connection = ServerConnection.Open(_account.Settings, session.Server, CancellationToken.None);
            var search = new PeopleSearch(session, _account.Settings, _store.Current.Cell)
            {
                Anonymous = LdapSession.Anonymous(connection),
            };
            return question(search) with { MayHideSome = true };
        }
        // The service's account still gets answers, so the directory has refused the anonymous reader.
        catch (DirectoryFaultException) when (session.Exists(Dn.Root))
        {
            return FoundPeople.None with { MayHideSome = true };
        }
    }

    /// <summary>An outage takes one line in the log.</summary>
    private Refusal NoteFailure(string cause)
    {
        if (_lastFailure is null)
        {
            LogFailure(_log, cause);
        }

        _lastFailure = new Failure(_account.Time.GetTimestamp());
        return Unavailable;
    }

    private sealed record Failure(long Timestamp);
}
