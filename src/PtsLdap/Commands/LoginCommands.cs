using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Tokens;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap login</c>, <c>logout</c> and <c>whoami</c>.</summary>
internal static class LoginCommands
{
    public static Verb BuildLogin()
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
            "Sign in, and stay signed in: with a Kerberos ticket if there is one, and otherwise with a token. "
                + "Secrets are read from standard input."
        )
        {
            user,
            byToken,
            Options.Url,
            Options.Data,
        };
        return command.Runs(call => Login(call.Terminal, call.Connector, call.ValueOf(user), call.ValueOf(byToken)));
    }

    public static Verb BuildLogout()
    {
        var command = new Verb(
            "logout",
            "Sign out. A session from a ticket or a password ends; "
                + "a token that an administrator issued is only forgotten."
        );
        return command.Runs(call => Logout(call.Terminal));
    }

    public static Verb BuildWhoAmI()
    {
        var command = new Verb("whoami", "Show which user you are signed in as.") { Options.Json };
        return command.CallsServer(WhoAmI);
    }

    private static void Login(Terminal terminal, ServerConnector connector, string? user, bool byToken)
    {
        using var api = new ApiClient(connector.FindServer(Authority.User));
        api.RequirePrivate();
        var offersKerberos = api.WhoAmI().OffersKerberos;
        var triesKerberos = offersKerberos && user is null && !byToken;
        if (triesKerberos)
        {
            api.Credential = Credentials.OfTicket(api.Server);
        }

        SavedLogin login;
        if (user is not null)
        {
            var password = terminal.ReadSecret("Password:");
            login = StartSession(api, new NewSession(user, password));
        }
        else if (api.Credential is not null)
        {
            login = StartSession(api, new NewSession());
        }
        else
        {
            var token = terminal.ReadSecret("Token:").Trim();
            login = new SavedLogin(api.Server, token, IsSession: false);
        }

        // The token is tried before it is saved.
        api.Credential = Credentials.OfToken(login.Token);
        var identity = api.WhoAmI();
        connector.SaveLogin(login);
        terminal.WriteLine($"Signed in to {api.Server} as {identity.Name}.");
    }

    private static SavedLogin StartSession(ApiClient api, NewSession request)
    {
        var issued = api.Send<IssuedToken>(HttpMethod.Post, "sessions", request);
        return new SavedLogin(api.Server, issued.Token, IsSession: true);
    }

    private static void Logout(Terminal terminal)
    {
        var connector = new ServerConnector(terminal);
        if (connector.ReadLogin() is not { } login)
        {
            terminal.WriteLine("You were not signed in.");
            return;
        }

        connector.ForgetLogin();
        try
        {
            using var api = new ApiClient(login.Server, Credentials.OfToken(login.Token));
            if (login.IsSession)
            {
                api.Send(HttpMethod.Delete, $"tokens/{TokenStore.IdOf(login.Token)}");
            }
        }
        catch (UserException fault)
        {
            terminal.WriteError(
                $"ptsldap: The session is forgotten here, but the server did not end it. {fault.Message}"
            );
        }

        terminal.WriteLine($"Signed out of {login.Server}.");
    }

    private static void WhoAmI(CommandCall call)
    {
        using var api = call.Connector.Connect(Authority.User);
        var identity = api.WhoAmI();
        var entry = identity.Id is { } id ? $"id {new EntryId(id)}" : "no entry";
        var role = identity.Administrator ? ", administrator" : "";
        call.Show(identity, (terminal, _) => terminal.WriteLine($"{identity.Name} ({entry}{role}) at {api.Server}"));
    }
}
