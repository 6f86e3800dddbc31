using System.CommandLine;

namespace PtsLdap;

internal static class LoginCommands
{
    public static Verb Login(Terminal terminal)
    {
        var user = new Argument<string>("USER")
        {
            Description = "Sign in as this user, with the directory password.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var byToken = new Option<bool>("--token")
        {
            Description = "Ask for a token even if there is a Kerberos ticket.",
        };
        var command = new Verb(
            "login",
            "Sign in, and stay signed in: with a Kerberos ticket if there is one, and otherwise with a token. Secrets are read from standard input."
        )
        {
            user,
            byToken,
            Options.Url,
            Options.Data,
        };
        command.SetAction(parsed =>
        {
            var access = parsed.AccessOf(terminal);
            using var api = new ApiClient(access.FindServer(Authority.User), null);
            api.RequirePrivate();
            var offered = api.WhoAmI();
            api.Credential =
                parsed.GetValue(user) is null && !parsed.GetValue(byToken) && offered.OffersKerberos
                    ? Credentials.OfTicket(api.Server)
                    : null;
            var session =
                parsed.GetValue(user) is { } name ? new NewSession(name, terminal.ReadSecret("Password:"))
                : api.Credential is null ? null
                : new NewSession();
            var token = session is null
                ? terminal.ReadSecret("Token:").Trim()
                : api.Send(
                    HttpMethod.Post,
                    "sessions",
                    ApiClient.Body(session, ApiJson.Default.NewSession),
                    ApiJson.Default.IssuedToken
                ).Token;

            api.Credential = Credentials.OfToken(token);
            var identity = api.Get("whoami", ApiJson.Default.Identity);
            access.SaveLogin(new SavedLogin(api.Server, token, IsSession: session is not null));
            terminal.WriteLine($"Signed in to {api.Server} as {identity.Name}.");
        });
        return command;
    }

    public static Verb Logout(Terminal terminal)
    {
        var command = new Verb(
            "logout",
            "Sign out. A session from a ticket or a password ends; a token that an administrator issued is only forgotten."
        );
        command.SetAction(_ =>
        {
            var access = new ServerConnector(terminal);
            if (access.ReadLogin() is not { } login)
            {
                terminal.WriteLine("You were not signed in.");
                return;
            }

            access.ForgetLogin();
            try
            {
                using var api = new ApiClient(login.Server, Credentials.OfToken(login.Token));
                if (login.IsSession)
                {
                    api.Send(HttpMethod.Delete, $"tokens/{Tokens.IdOf(login.Token)}");
                }
            }
            catch (UserException fault)
            {
                terminal.WriteError(
                    $"ptsldap: The session is forgotten here, but the server did not end it. {fault.Message}"
                );
            }

            terminal.WriteLine($"Signed out of {login.Server}.");
        });
        return command;
    }

    public static Verb WhoAmI(Terminal terminal) =>
        new Verb("whoami", "Show whom the server takes you for.") { Options.Json }.Calling(
            terminal,
            Authority.User,
            (parsed, api) =>
            {
                var identity = api.Get("whoami", ApiJson.Default.Identity);
                if (parsed.GetValue(Options.Json))
                {
                    terminal.WriteJson(identity, ApiJson.Default.Identity);
                }
                else
                {
                    terminal.WriteLine(
                        $"{identity.Name} ({(identity.Id is { } id ? $"id {new EntryId(id)}" : "no entry")}{(identity.Administrator ? ", administrator" : "")}) at {api.Server}"
                    );
                }

                return 0;
            }
        );
}
