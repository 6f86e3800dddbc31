namespace PtsLdap.Web.Console;

/// <summary>The paths of the console's pages. None of them has the <see cref="PathPrefix"/>.</summary>
internal static class PagePaths
{
    /// <summary>The path of an entry's page.</summary>
    public static string Of(EntryId id) => id.IsGroup ? $"/groups/{id}" : $"/users/{id}";

    /// <summary>The page from which a form, or a step of a task, was begun.</summary>
    public static string StartOf(PathString path) =>
        (path.Value ?? "").Split('/', StringSplitOptions.RemoveEmptyEntries) switch
        {
            ["groups" or "users", var id, ..] when int.TryParse(id, CultureInfo.InvariantCulture, out var number) => Of(
                new EntryId(number)
            ),
            ["groups"] => "/me",
            ["audit.csv"] => "/audit",
            [
                ("audit" or "recovery" or "restore" or "reviews" or "search" or "signin" or "sync" or "why")
                and var page,
                ..,
            ] => $"/{page}",
            _ => "/",
        };

    /// <summary>Whether a text that came with a request leads to a page of this server, and to no other site.</summary>
    public static bool IsLocal(string url)
    {
        // Browsers read a backslash as a slash, and leave tabs and line breaks out.
        var hasOnlyPlainCharacters = !url.AsSpan().ContainsAnyExceptInRange('!', '~') && !url.Contains('\\');
        var beginsWithOneSlash = url is ['/'] or ['/', not '/', ..];
        return hasOnlyPlainCharacters && beginsWithOneSlash;
    }

    /// <summary>The sign-in page, which leads on to a page afterwards.</summary>
    public static string SignIn(string next) => $"/signin?next={Uri.EscapeDataString(next)}";
}
