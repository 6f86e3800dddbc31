using PtsLdap.Client;

namespace PtsLdap.Pts;

/// <summary>
/// One run of pts, which may carry out many subcommands. The authority that one chooses stays in force for the next.
/// </summary>
internal sealed class PtsSession(Terminal terminal) : IDisposable
{
    private const int MaxNesting = 32;

    private Authority _authority = Authority.User;
    private ApiClient? _api;
    private int _nesting;
    private bool _hasQuit;

    public Terminal Terminal => terminal;

    /// <summary>The client is made at its first use, because some subcommands need no server.</summary>
    public ApiClient Api
    {
        get
        {
            _api ??= new ServerConnector(terminal).Connect(_authority);
            return _api;
        }
    }

    /// <summary>Runs one subcommand, and returns whether it succeeded.</summary>
    /// <exception cref="UserException">The server cannot be used. This ends the whole run.</exception>
    public bool Dispatch(IReadOnlyList<string> words)
    {
        var matches = Suite.Find(words[0]);
        if (matches.Count != 1)
        {
            var problem = matches.Count == 0 ? "Unrecognized" : "Ambiguous";
            return Fail($"pts: {problem} operation '{words[0]}'; type 'pts help' for list");
        }

        var command = matches[0];
        Arguments arguments;
        try
        {
            arguments = ArgumentParser.Parse(command, words.Skip(1));
        }
        catch (UserException fault)
        {
            return Fail($"pts: {fault.Message}");
        }

        if (arguments.Has("-help"))
        {
            HelpSubcommands.Explain(terminal, command);
            return true;
        }

        SwitchAuthority(ChooseAuthority(arguments));
        if (!CheckCell(arguments))
        {
            return false;
        }

        return command.Run(this, arguments);
    }

    /// <summary>Runs each line as a subcommand. As in OpenAFS, a line that fails does not fail the run.</summary>
    /// <param name="readLine">Returns null after the last line.</param>
    public void RunLines(Func<string?> readLine)
    {
        _nesting++;
        if (_nesting > MaxNesting)
        {
            throw new UserException($"Files are nested more than {MaxNesting} deep. Does one read itself?");
        }

        while (!_hasQuit && readLine() is { } line)
        {
            var words = Grammar.SplitWords(line.Trim());
            var isBlankOrComment = words.Count == 0 || words[0].StartsWith('#');
            if (!isBlankOrComment)
            {
                Dispatch(words);
            }
        }

        _nesting--;
    }

    /// <summary>Stops the reading of lines, at every depth of nesting.</summary>
    public void Quit() => _hasQuit = true;

    /// <summary>Makes a call. If it is refused, reports that and returns false.</summary>
    /// <param name="describeFailure">Gives the words that follow the text of the error code.</param>
    public bool Try(Action call, Func<string> describeFailure)
    {
        try
        {
            call();
            return true;
        }
        catch (RefusedException refusal)
        {
            ReportRefusal(refusal, describeFailure());
            return false;
        }
    }

    /// <summary>Makes a call that has an answer. If it is refused, reports that and returns null.</summary>
    /// <param name="describeFailure">Gives the words that follow the text of the error code.</param>
    public T? TryGet<T>(Func<T> call, Func<string> describeFailure)
        where T : class
    {
        try
        {
            return call();
        }
        catch (RefusedException refusal)
        {
            ReportRefusal(refusal, describeFailure());
            return null;
        }
    }

    /// <summary>Fails in the form of OpenAFS's pts: the text of the code, and then what was being done.</summary>
    public bool FailWithCode(RefusalCode code, string failure) => Fail($"pts: {OpenAfsErrorText.Of(code)} {failure}");

    /// <summary>Prints an error. It returns false, so that a subcommand can return the result as its own.</summary>
    public bool Fail(string message)
    {
        terminal.WriteError(message);
        return false;
    }

    public void Print(FormattableString line) => terminal.WriteRaw(line.ToString(CultureInfo.InvariantCulture));

    public void Dispose() => _api?.Dispose();

    private Authority ChooseAuthority(Arguments arguments)
    {
        if (arguments.Has("-auth"))
        {
            return Authority.User;
        }

        if (arguments.Has("-localauth"))
        {
            return Authority.Operator;
        }

        if (arguments.Has("-noauth"))
        {
            return Authority.Anonymous;
        }

        return _authority;
    }

    private void SwitchAuthority(Authority authority)
    {
        if (authority == _authority)
        {
            return;
        }

        _api?.Dispose();
        _api = null;
        _authority = authority;
    }

    /// <summary>Fails if -cell names a cell that is not the server's. The name may be abbreviated.</summary>
    private bool CheckCell(Arguments arguments)
    {
        if (arguments.Optional("-cell") is not { } wantedCell)
        {
            return true;
        }

        var servedCell = Api.WhoAmI().Cell;
        if (servedCell is null || servedCell.StartsWith(wantedCell, StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        return Fail(
            $"pts: The server at {Api.Server} serves the cell {servedCell}, not {wantedCell}. "
                + "Set PTSLDAP_URL to that cell's server."
        );
    }

    /// <summary>The first line has exactly the words of OpenAFS, for scripts. A second line may explain it.</summary>
    private void ReportRefusal(RefusedException refusal, string failure)
    {
        FailWithCode(refusal.Code, failure);

        var mustChangeDirectory = refusal.Dn is not null;
        var lacksPermission = refusal.Code == RefusalCode.PermissionDenied && !mustChangeDirectory;
        if (lacksPermission && FoundNoUserCredential())
        {
            terminal.WriteError(
                "pts: You are not signed in. "
                    + "Run kinit or 'ptsldap login', set PTSLDAP_TOKEN, or on the server add -localauth."
            );
            return;
        }

        var hasReason = refusal.Message.Length > 0;
        var showsReason = mustChangeDirectory || (hasReason && terminal.IsErrorInteractive());
        if (showsReason)
        {
            terminal.WriteError($"     {Terminal.Printable(refusal.Message)}");
        }
    }

    private bool FoundNoUserCredential() => _authority == Authority.User && Api.Credential is null;
}
