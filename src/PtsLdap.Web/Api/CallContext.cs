using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Api;

/// <summary>The caller of one HTTP request, and access to the cell with that caller's rights.</summary>
internal sealed class CallContext(
    StoreReader store,
    StoreWriter writer,
    Origin origin,
    bool isConfidential,
    bool hasKerberosTicket = false
)
{
    public Origin Origin => origin;

    public Caller Caller => origin.Caller;

    /// <summary>It is cancelled when the client has gone.</summary>
    public CancellationToken Aborted { get; init; }

    /// <summary>Whether this request came with a Kerberos ticket. An earlier sign-in with one does not count.</summary>
    public bool HasKerberosTicket => hasKerberosTicket;

    /// <summary>Whether nobody else can read the request, because it came over TLS or from this host.</summary>
    public bool IsConfidential => isConfidential;

    /// <summary>The versions in If-Match, on which every command of the request depends. Null if it has none.</summary>
    public IReadOnlyList<string>? AcceptedVersions { get; set; }

    /// <summary>The cell as the caller may see it. All reads of one request use the same snapshot.</summary>
    public CellView View => field ??= LatestView();

    /// <summary>ASP.NET Core calls this to fill a handler's parameter.</summary>
    public static ValueTask<CallContext?> BindAsync(HttpContext http) =>
        ValueTask.FromResult(http.Features.Get<CallContext>());

    /// <summary>Unlike <see cref="View"/>, this includes the changes made during the request.</summary>
    public CellView LatestView() => store.ViewFor(origin.Caller);

    /// <summary>The cell as the caller may see it just after a command, whatever others have changed since.</summary>
    public CellView ViewAfter(Decision decision) => new(decision.After, store.Policy, origin.Caller);

    public CallContext WithCaller(Caller caller, bool hasKerberosTicket = false) =>
        new(store, writer, origin with { Caller = caller }, isConfidential, hasKerberosTicket) { Aborted = Aborted };

    public void RequireConfidentialConnection()
    {
        if (!isConfidential)
        {
            throw new SignInException(
                "Credentials are not taken over plain HTTP from another host. "
                    + "Use https, or set Http.BehindTlsProxy if a proxy ends TLS."
            );
        }
    }

    /// <summary>An id, with its name if it has one that the caller may know.</summary>
    public NamedId NamedIdOf(EntryId id)
    {
        var names = View.Names();
        if (names.Refusal is not null)
        {
            return new NamedId(id.Value, Name: null);
        }

        var nameOf = names.Value;
        return new NamedId(id.Value, nameOf(id)?.ToString());
    }

    public Task<Answer<Decision>> ExecuteAsync(Command command) => writer.ExecuteAsync(WithCondition(command), origin);

    /// <summary>Executes a command that takes a name. A text that cannot be a name gives an audited refusal.</summary>
    public async Task<Answer<Decision>> ExecuteAsync(string nameText, Func<EntryName, Command> createCommand)
    {
        if (EntryName.TryParse(nameText) is { } name)
        {
            return await ExecuteAsync(createCommand(name));
        }

        var refusal = nameText.Contains('\0')
            ? new Refusal(RefusalCode.BadName, "A name cannot hold a NUL.")
            : new Refusal(RefusalCode.NameTooLong, $"A name has at most {EntryName.MaxBytes} bytes.");

        // This command is never executed. The journal needs only its kind.
        var commandName = createCommand(default).GetType().Name;
        return await writer.RefuseAsync(commandName, refusal, origin);
    }

    /// <summary>Decides what a command would do, and changes nothing.</summary>
    public Answer<Decision> Preview(Command command) =>
        WithCondition(command).Decide(store.CellNow, store.Policy, origin.Caller);

    /// <summary>Says whom a command would lock out. It is empty for one that would be refused.</summary>
    public List<string> LockOutsOf(Command command) =>
        Preview(command) is { Refusal: null } decision
            ? LockOuts.Of(store.CellNow, decision.Value, store.Policy, View)
            : [];

    /// <summary>Decides what a command would do after another one, and changes nothing.</summary>
    public Answer<Decision> PreviewAfter(Decision? earlier, Command command) =>
        command.Decide(earlier?.After ?? store.CellNow, store.Policy, origin.Caller);

    private Command WithCondition(Command command) =>
        AcceptedVersions is null ? command : new IfVersion(AcceptedVersions, command);
}
