namespace PtsLdap.Web;

/// <summary>One request's caller, and the cell as that caller sees it.</summary>
/// <param name="isPrivate">Whether nobody else can read the request: it came over TLS, or from this host.</param>
internal sealed class Call(CellStore store, Origin origin, bool isPrivate, bool byTicket = false)
{
    public Origin Origin => origin;

    /// <summary>Whether this very request came with a Kerberos ticket.</summary>
    public bool ByTicket => byTicket;

    public bool IsPrivate => isPrivate;

    public CellView View => field ??= store.ViewFor(origin.Caller);

    /// <summary>ASP.NET Core calls this to fill a handler's parameter.</summary>
    public static ValueTask<Call?> BindAsync(HttpContext http) => ValueTask.FromResult(http.Features.Get<Call>());

    public Call As(Caller caller, bool byTicket = false) =>
        new(store, origin with { Caller = caller }, isPrivate, byTicket);

    public void RequirePrivacy()
    {
        if (!isPrivate)
        {
            throw new SignInException(
                "Credentials are not taken over plain HTTP from another host. Use https, or set Http.BehindTlsProxy if a proxy ends TLS."
            );
        }
    }

    /// <summary>An id, with its name if it has one that the caller may know.</summary>
    public Party PartyOf(EntryId id) =>
        new(id.Value, View.Names() is { Refusal: null } names ? names.Value(id)?.ToString() : null);

    public Task<Answer<Decision>> ExecuteAsync(Command command) => store.ExecuteAsync(command, origin);

    /// <summary>Carries out a command that takes a name, if the text is one.</summary>
    public async Task<Answer<Decision>> ExecuteAsync(string text, Func<EntryName, Command> command)
    {
        if (EntryName.TryParse(text) is { } name)
        {
            return await ExecuteAsync(command(name));
        }

        var refusal = text.Contains('\0')
            ? new Refusal(RefusalCode.BadName, "A name cannot hold a NUL.")
            : new Refusal(RefusalCode.NameTooLong, $"A name has at most {EntryName.MaxBytes} bytes.");
        return await store.RefuseAsync(command(default).GetType().Name, refusal, origin);
    }

    /// <summary>What a command would do, without doing it.</summary>
    public Answer<Decision> Preview(Command command) => command.Decide(store.Current.Cell, store.Policy, origin.Caller);
}
