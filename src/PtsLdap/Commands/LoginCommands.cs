namespace PtsLdap;

internal static class LoginCommands
{
    public static Verb Login(Terminal terminal)
    {
        var command = new Verb("login", "Sign in with a token, read from standard input, and keep it for later commands.") { Options.Url, Options.Data };
        command.SetAction(parsed =>
        {
            var access = parsed.AccessOf(terminal);
            var token = terminal.ReadSecret("Token:").Trim();
            using var api = Access.Connect(access.Server, token);
            var identity = api.Get("whoami", ApiJson.Default.Identity);
            access.SaveLogin(api.Server, token);
            terminal.WriteLine($"Signed in to {api.Server} as {identity.Name}.");
        });
        return command;
    }

    public static Verb Logout(Terminal terminal)
    {
        var command = new Verb("logout", "Forget the token that login kept.");
        command.SetAction(_ =>
        {
            var access = new Access(terminal);
            var login = access.Login;
            if (login is not null)
                access.ForgetLogin();
            terminal.WriteLine(login is null ? "You were not signed in." : $"Signed out of {login.Value.Server}.");
        });
        return command;
    }

    public static Verb WhoAmI(Terminal terminal) => new Verb("whoami", "Show whom the server takes you for.") { Options.Json }.Calling(terminal, Authority.User, (parsed, api) =>
    {
        var identity = api.Get("whoami", ApiJson.Default.Identity);
        if (parsed.GetValue(Options.Json))
            terminal.WriteJson(identity, ApiJson.Default.Identity);
        else
            terminal.WriteLine($"{identity.Name} ({(identity.Id is { } id ? $"id {new EntryId(id)}" : "no entry")}{(identity.Administrator ? ", administrator" : "")}) at {api.Server}");
        return 0;
    });
}
