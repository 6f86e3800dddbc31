using System.CommandLine;

namespace PtsLdap;

internal static class TokenCommands
{
    public static Verb Build(Terminal terminal) =>
        new("token", "Issue, list and revoke the tokens with which users sign in.")
        {
            Create(terminal),
            List(terminal),
            Revoke(terminal),
        };

    private static Verb Create(Terminal terminal)
    {
        var name = new Argument<string>("NAME") { Description = "The user." };
        var lifetime = new Option<string>("--lifetime")
        {
            Description = $"How long it lasts, such as 12h or 90d. [{Tokens.DefaultLifetime.Days}d]",
            HelpName = "TIME",
        };
        var link = new Option<bool>("--link")
        {
            Description = "Print a link that signs in to the console once, within an hour, instead.",
        };
        var command = new Verb("create", "Issue a token, and print it alone. For administrators.")
        {
            name,
            lifetime,
            link,
            Options.Json,
        };
        return command.Calling(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var period = parsed.GetValue(lifetime) is { } text
                ? Periods.TryParse(text) ?? throw new UserException($"--lifetime must be {Periods.Form}.")
                : (TimeSpan?)null;
            var user = api.IdsOf(parsed.GetRequiredValue(name))[0]
                ?? throw new UserException(
                    $"No user is named {parsed.GetValue(name)}. Create it first with 'ptsldap pts createuser'."
                );
            var asked = ApiClient.Body(
                new NewToken(user, (long?)period?.TotalSeconds, parsed.GetValue(link)),
                ApiJson.Default.NewToken
            );
            var issued = api.Send(HttpMethod.Post, "tokens", asked, ApiJson.Default.IssuedToken);
            if (parsed.GetValue(Options.Json))
            {
                terminal.WriteJson(issued, ApiJson.Default.IssuedToken);
            }
            else
            {
                terminal.WriteLine(
                    parsed.GetValue(link) ? $"{api.Server}signin/link?code={issued.Token}" : issued.Token
                );
            }

            return 0;
        });
    }

    private static Verb List(Terminal terminal) =>
        new Verb("list", "List your live tokens; everyone's for an administrator.") { Options.Json }.Calling(
            terminal,
            Authority.UserOrOperator,
            (parsed, api) =>
            {
                var tokens = api.GetAll("tokens", ApiJson.Default.PageTokenInfo).ToList();
                if (parsed.GetValue(Options.Json))
                {
                    terminal.WriteJson(tokens, OutputJson.Default.ListTokenInfo);
                }
                else
                {
                    terminal.WriteTable(
                        ["ID", "USER", "KIND", "ISSUED", "EXPIRES"],
                        tokens.Select(token =>
                            new[]
                            {
                                token.Id,
                                token.User.NameOrId(),
                                $"{token.Kind}",
                                Periods.Show(token.Issued),
                                Periods.Show(token.Expires),
                            }
                        )
                    );
                }

                return 0;
            }
        );

    private static Verb Revoke(Terminal terminal)
    {
        var id = new Argument<string>("ID")
        {
            Description = "The token's id, as 'token list' shows it, or the token itself.",
        };
        return new Verb("revoke", "End a token now.") { id }.Calling(
            terminal,
            Authority.UserOrOperator,
            (parsed, api) =>
            {
                var given = parsed.GetRequiredValue(id).Trim();
                api.Send(
                    HttpMethod.Delete,
                    $"tokens/{(given.Length > 0 && given.All(char.IsAsciiHexDigitLower) ? given : Tokens.IdOf(given))}"
                );
                return 0;
            }
        );
    }
}
