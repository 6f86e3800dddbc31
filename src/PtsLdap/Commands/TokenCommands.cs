using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Features.Tokens;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary>The subcommands of <c>ptsldap token</c>.</summary>
internal static class TokenCommands
{
    private static readonly string[] Headings = ["ID", "USER", "KIND", "ISSUED", "EXPIRES", "ISSUER"];

    public static Verb Build() =>
        new("token", "Issue, list and revoke the tokens with which users sign in.")
        {
            BuildCreate(),
            BuildList(),
            BuildRevoke(),
            BuildReview(),
        };

    private static Verb BuildCreate()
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
        var importsAcls = new Option<bool>("--acls-import")
        {
            Description = "The token can import ACLs, and do nothing else. It is for a file server.",
        };
        var command = new Verb("create", "Issue a token, and print only the token. For administrators.")
        {
            name,
            lifetime,
            link,
            readOnly,
            groups,
            importsAcls,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var api = call.Api;
            var lifetimeSeconds = ParseLifetimeSeconds(call.ValueOf(lifetime));
            var request = new NewToken(RequireUserId(api, call.Required(name)), lifetimeSeconds, call.ValueOf(link))
            {
                ReadOnly = call.ValueOf(readOnly),
                ImportsAcls = call.ValueOf(importsAcls),
                Groups = call.ValueOf(groups) is [_, ..] names ? api.RequireIds(names, kind: "group") : null,
            };
            var issued = api.Send<IssuedToken>(HttpMethod.Post, "tokens", request);
            var text = request.Link ? $"{api.Server}signin/link?code={issued.Token}" : issued.Token;
            call.Show(issued, (terminal, _) => terminal.WriteLine(text));
        });
    }

    private static Verb BuildList()
    {
        var command = new Verb("list", "List your live tokens. Administrators and auditors see everyone's tokens.")
        {
            Options.Json,
        };
        return command.CallsServer(call => call.Show(call.Api.GetAll<TokenInfo>("tokens").ToList(), Print));
    }

    private static Verb BuildRevoke()
    {
        var id = new Argument<string>("ID")
        {
            Description = "The token's id, as 'token list' shows it, or the token itself.",
        };
        var command = new Verb("revoke", "End a token now.") { id };
        return command.CallsServer(call => Revoke(call.Api, call.Required(id).Trim()));
    }

    private static Verb BuildReview()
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
        return command.CallsServer(call =>
        {
            var tokens = call.ValueOf(revoke)
                ? call.Api.Send<IReadOnlyList<TokenInfo>>(HttpMethod.Post, "tokens/revoke-review")
                : call.Api.Get<IReadOnlyList<TokenInfo>>("tokens/review");
            call.Show(tokens.ToList(), Print);
        });
    }

    private static long? ParseLifetimeSeconds(string? text)
    {
        if (text is null)
        {
            return null;
        }

        var lifetime = TimeText.TryParseLengthOrClock(text)
            ?? throw new UserException($"--lifetime must be {TimeText.LengthForm}.");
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

    private static void Print(Terminal terminal, List<TokenInfo> tokens)
    {
        if (tokens.TrueForAll(token => token.DescribeLimits().Length == 0))
        {
            terminal.WriteTable(Headings, tokens.Select(RowOf));
        }
        else
        {
            var rows = tokens.Select(token => RowOf(token).Append(token.DescribeLimits()).ToArray());
            terminal.WriteTable([.. Headings, "LIMITS"], rows);
        }
    }

    private static string[] RowOf(TokenInfo token) =>
        [
            token.Id,
            token.User.NameOrId(),
            $"{token.Kind}",
            TimeText.Show(token.Issued),
            TimeText.Show(token.Expires),
            token.Issuer?.NameOrId() ?? "-",
        ];

    private static void Revoke(ApiClient api, string idOrToken)
    {
        var isId = idOrToken.Length > 0 && idOrToken.All(char.IsAsciiHexDigitLower);
        var id = isId ? idOrToken : TokenStore.IdOf(idOrToken);
        api.Send(HttpMethod.Delete, $"tokens/{id}");
    }
}
