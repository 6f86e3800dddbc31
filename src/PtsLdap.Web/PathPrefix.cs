using System.Text.RegularExpressions;

namespace PtsLdap.Web;

/// <summary>
/// Lets a proxy offer the server under a path, such as /afs. The prefix becomes the request's PathBase, from which
/// links, redirects and cookies are made.
/// </summary>
internal static partial class PathPrefix
{
    // A prefix that began like a route could not be told from that route once a proxy had removed it.
    private static readonly string[] FirstSegmentsOfRoutes =
    [
        "acls",
        "all-groups",
        "api",
        "audit",
        "audit.csv",
        "console.css",
        "fileservers",
        "groups",
        "healthz",
        "icon.svg",
        "me",
        "metrics",
        "readyz",
        "recovery",
        "report",
        "report.csv",
        "report.json",
        "restore",
        "reviews",
        "search",
        "signin",
        "signout",
        "sync",
        "users",
        "why",
    ];

    /// <summary>Gives a message if the setting cannot be used.</summary>
    public static string? ProblemOf(string setting)
    {
        var prefix = setting.TrimEnd('/');
        if (!Form().IsMatch(prefix))
        {
            return "Http.PathPrefix must be a path such as /afs, of letters, digits, hyphens, underscores and dots.";
        }

        var firstSegment = prefix.Split('/').ElementAtOrDefault(1);
        return FirstSegmentsOfRoutes.Contains(firstSegment, StringComparer.OrdinalIgnoreCase)
            ? $"Http.PathPrefix cannot begin with /{firstSegment}, which is one of the server's own paths."
            : null;
    }

    /// <summary>The setting wins over X-Forwarded-Prefix. The proxy may pass the prefix on, or remove it.</summary>
    public static void Apply(HttpRequest request, string? setting)
    {
        var prefix = (setting ?? request.PathBase.Value ?? "").TrimEnd('/');
        var isUsable = prefix.Length > 0 && ProblemOf(prefix) is null;
        request.PathBase = isUsable ? prefix : PathString.Empty;
        if (isUsable && request.Path.StartsWithSegments(prefix, out var rest))
        {
            request.Path = rest.HasValue ? rest : "/";
        }
    }

    [GeneratedRegex(@"^(/[A-Za-z0-9_-][A-Za-z0-9._-]*)*\z")]
    private static partial Regex Form();
}
