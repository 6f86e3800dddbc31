using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Storage.Tokens;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap token</c>.</summary>
internal static class TokenCommands
{
    private static readonly string[] Headings = ["ID", "USER", "KIND", "ISSUED", "EXPIRES", "ISSUER"];

    public static Verb Build(Terminal terminal) =>
        new("token", "Issue, list and revoke the tokens with which users sign in.")
        {
            BuildCreate(terminal),
            BuildList(terminal),
            BuildRevoke(terminal),
            BuildReview(terminal),
        };

    private static Verb BuildCreate(Terminal terminal)
    {
        var name = new Argument<string>("NAME") { Description = "The user." };
        var lifetime = new Option<string>("--lifetime")
        {
            Description = $"How long it lasts, such as 12h or 90d. [{TokenStore.DefaultLifetime.Days}d]",
            HelpName = "TIME",
        };
        var link = new Option<bool>("--link")
        {
            Description = "Print a link that signs in to the console once, within an hour, instead.",
        };
        var readOnly = new Option<bool>("--read-only") { Description = "The token can read, but not change." };
        var groups = new Option<string[]>("--group")
        {
            Description = "The token has its user's rights only in this group. Repeat it for more groups.",
            HelpName = "GROUP",
        };
        var command = new Verb("create", "Issue a token, and print only the token. For administrators.")
        {
            name,
            lifetime,
            link,
            readOnly,
            groups,
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var lifetimeSeconds = ParseLifetimeSeconds(parsed.GetValue(lifetime));
            var userId = RequireUserId(api, parsed.GetRequiredValue(name));
            var request = new NewToken(userId, lifetimeSeconds, parsed.GetValue(link))
            {
                ReadOnly = parsed.GetValue(readOnly),
                Groups = parsed.GetResult(groups) is null
                    ? null
                    : RequireGroupIds(api, parsed.GetRequiredValue(groups)),
            };
            return Create(terminal, api, request, parsed.WantsJson());
        });
        return command;
    }

    private static Verb BuildList(Terminal terminal)
    {
        var command = new Verb("list", "List your live tokens. Administrators and auditors see everyone's tokens.")
        {
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
            Print(terminal, ReadAll(api), parsed.WantsJson())
        );
        return command;
    }

    private static Verb BuildRevoke(Terminal terminal)
    {
        var id = new Argument<string>("ID")
        {
            Description = "The token's id, as 'token list' shows it, or the token itself.",
        };
        var command = new Verb("revoke", "End a token now.") { id };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
            Revoke(api, parsed.GetRequiredValue(id).Trim())
        );
        return command;
    }

    private static Verb BuildReview(Terminal terminal)
    {
        var revoke = new Option<bool>("--revoke")
        {
            Description = "Also clear the list, once the scripts have new tokens.",
        };
        var command = new Verb("review", "List the tokens that have ended because a former administrator issued them.")
        {
            revoke,
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var tokens = parsed.GetValue(revoke)
                ? api.Send<IReadOnlyList<TokenInfo>>(HttpMethod.Post, "tokens/revoke-review")
                : api.Send<IReadOnlyList<TokenInfo>>(HttpMethod.Get, "tokens/review");
            return Print(terminal, [.. tokens], parsed.WantsJson());
        });
        return command;
    }

    private static long? ParseLifetimeSeconds(string? text)
    {
        if (text is null)
        {
            return null;
        }

        var lifetime = Periods.TryParse(text) ?? throw new UserException($"--lifetime must be {Periods.Form}.");
        return (long)lifetime.TotalSeconds;
    }

    private static int RequireUserId(ApiClient api, string name)
    {
        if (api.FindByName(name)[0].Id is not { } id)
        {
            throw new UserException($"No user is named {name}. Create it first with 'ptsldap pts createuser'.");
        }

        return id;
    }

    private static List<int> RequireGroupIds(ApiClient api, string[] names) =>
        [
            .. api.FindByName(names)
                .Zip(names, (group, name) => group.Id ?? throw new UserException($"No group is named {name}.")),
        ];

    private static int Create(Terminal terminal, ApiClient api, NewToken request, bool wantsJson)
    {
        var issued = api.Send<IssuedToken>(HttpMethod.Post, "tokens", request);
        if (wantsJson)
        {
            terminal.WriteJson(issued);
        }
        else if (request.Link)
        {
            terminal.WriteLine($"{api.Server}signin/link?code={issued.Token}");
        }
        else
        {
            terminal.WriteLine(issued.Token);
        }

        return 0;
    }

    private static List<TokenInfo> ReadAll(ApiClient api) => [.. api.GetAll<TokenInfo>("tokens")];

    private static int Print(Terminal terminal, List<TokenInfo> tokens, bool wantsJson)
    {
        if (wantsJson)
        {
            terminal.WriteJson(tokens);
        }
        else if (tokens.TrueForAll(token => token.DescribeLimits().Length == 0))
        {
            terminal.WriteTable(Headings, tokens.Select(RowOf));
        }
        else
        {
            var rows = tokens.Select(token => RowOf(token).Append(token.DescribeLimits()).ToArray());
            terminal.WriteTable([.. Headings, "LIMITS"], rows);
        }

        return 0;
    }

    private static string[] RowOf(TokenInfo token) =>
        [
            token.Id,
            token.User.NameOrId(),
            $"{token.Kind}",
            Periods.Show(token.Issued),
            Periods.Show(token.Expires),
            token.Issuer?.NameOrId() ?? "-",
        ];

    private static int Revoke(ApiClient api, string idOrToken)
    {
        var isId = idOrToken.Length > 0 && idOrToken.All(char.IsAsciiHexDigitLower);
        var id = isId ? idOrToken : TokenStore.IdOf(idOrToken);
        api.Send(HttpMethod.Delete, $"tokens/{id}");
        return 0;
    }
}
