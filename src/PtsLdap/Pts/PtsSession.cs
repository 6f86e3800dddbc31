using System.Globalization;

namespace PtsLdap;

/// <summary>One run of pts, which may take many subcommands. Whom it acts as carries over from one to the next.</summary>
internal sealed class PtsSession(Terminal terminal) : IDisposable
{
    private const int MaxNesting = 32;

    private Authority _authority = Authority.User;
    private ApiClient? _api;
    private int _nesting;
    private bool _quit;

    public Terminal Terminal => terminal;

    public ApiClient Api => _api ??= new ServerConnector(terminal).Connect(_authority);

    public static bool Sleep(PtsSession pts, Arguments arguments)
    {
        pts.Terminal.Flush();
        Thread.Sleep(TimeSpan.FromSeconds(Math.Clamp(Grammar.Number(arguments.Required("-delay")) ?? 0, 0, 1_000_000)));
        return true;
    }

    /// <summary>False if the subcommand failed. A server that cannot be used is thrown instead, and ends the whole run.</summary>
    public bool Dispatch(IReadOnlyList<string> words)
    {
        var meant = Grammar.Find(Suite.All, words[0]);
        if (meant is not [var command])
        {
            return Fail(
                $"pts: {(meant.Count == 0 ? "Unrecognized" : "Ambiguous")} operation '{words[0]}'; type 'pts help' for list"
            );
        }

        Arguments arguments;
        try
        {
            arguments = Grammar.Parse(command, words.Skip(1));
        }
        catch (UserException fault)
        {
            return Fail($"pts: {fault.Message}");
        }

        if (arguments.Has("-help"))
        {
            return HelpSubcommands.Explain(terminal, command);
        }

        var authority =
            arguments.Has("-auth") ? Authority.User
            : arguments.Has("-localauth") ? Authority.Operator
            : arguments.Has("-noauth") ? Authority.Anonymous
            : _authority;
        if (authority != _authority)
        {
            Dispose();
            (_api, _authority) = (null, authority);
        }

        if (
            arguments.One("-cell") is { } cell
            && Api.Get("whoami", ApiJson.Default.Identity).Cell is { } served
            && !served.StartsWith(cell, StringComparison.OrdinalIgnoreCase)
        )
        {
            return Fail(
                $"pts: The server at {Api.Server} serves the cell {served}, not {cell}. Set PTSLDAP_URL to that cell's server."
            );
        }

        return command.Run(this, arguments);
    }

    /// <summary>Runs a call. If it is refused, says so in the form of OpenAFS's pts: the code's text, then what was being done.</summary>
    public bool Try(Action call, Func<string> doing)
    {
        try
        {
            call();
            return true;
        }
        catch (RefusedException refusal)
        {
            Complain(refusal.Code, doing());

            // Scripts get exactly OpenAFS's words. A person also gets the reason.
            if (
                refusal.Code == RefusalCode.PermissionDenied
                && _authority == Authority.User
                && Api.Credential is null
                && refusal.Dn is null
            )
            {
                terminal.WriteError(
                    "pts: You are not signed in. Run kinit or 'ptsldap login', set PTSLDAP_TOKEN, or on the server add -localauth."
                );
            }
            else if (refusal.Dn is not null || (refusal.Message.Length > 0 && terminal.IsErrorInteractive()))
            {
                terminal.WriteError($"     {Terminal.Printable(refusal.Message)}");
            }

            return false;
        }
    }

    public bool Complain(RefusalCode code, string doing) => Fail($"pts: {TextOf(code)} {doing}");

    public bool Fail(string message)
    {
        terminal.WriteError(message);
        return false;
    }

    public void Print(FormattableString line) => terminal.WriteRaw(line.ToString(CultureInfo.InvariantCulture));

    public bool Quit() => _quit = true;

    public bool ReadInput() =>
        RunLines(() =>
        {
            if (terminal.IsInputInteractive())
            {
                terminal.WriteError("pts> ", endLine: false);
            }

            return terminal.ReadLine();
        });

    public bool ReadFile(string path)
    {
        Queue<string> lines;
        try
        {
            lines = new Queue<string>(TextFile.Read(path).Split('\n'));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return Fail(
                $"{path}: {(fault is FileNotFoundException or DirectoryNotFoundException ? "No such file or directory" : fault.Message)}"
            );
        }

        return RunLines(() => lines.TryDequeue(out var line) ? line : null);
    }

    public void Dispose() => _api?.Dispose();

    private static string TextOf(RefusalCode code) =>
        code switch
        {
            RefusalCode.NameExists => "Entry for name already exists",
            RefusalCode.IdExists => "Entry for id already exists",
            RefusalCode.NoIds => "Couldn't allocate an id for this entry",
            RefusalCode.NoEntry => "User or group doesn't exist",
            RefusalCode.PermissionDenied => "Permission denied",
            RefusalCode.NotGroup => "No group specified",
            RefusalCode.NotUser => "No user specified",
            RefusalCode.BadName => "Badly formed name (group prefix doesn't match owner?)",
            RefusalCode.BadArgument => "argument illegal or out of range",
            RefusalCode.QuotaExhausted => "may not create more groups",
            RefusalCode.GroupEmpty => "can't make owner an empty group",
            RefusalCode.Inconsistent => "database is inconsistent",
            RefusalCode.TooMany => "too many elements in group",
            RefusalCode.NameTooLong => "name is too long (maximum 63 characters)",
            _ => $"error {(int)code}",
        };

    /// <summary>As in OpenAFS, a line that fails does not fail the run.</summary>
    private bool RunLines(Func<string?> next)
    {
        if (++_nesting > MaxNesting)
        {
            throw new UserException($"Files are nested more than {MaxNesting} deep. Does one read itself?");
        }

        while (!_quit && next() is { } line)
        {
            if (Grammar.Split(line.Trim()) is [not ['#', ..], ..] words)
            {
                Dispatch(words);
            }
        }

        _nesting--;
        return true;
    }
}
