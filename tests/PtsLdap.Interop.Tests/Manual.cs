using System.Text.RegularExpressions;

namespace PtsLdap.Interop.Tests;

internal static class Manual
{
    /// <summary>The code blocks of a page, in order.</summary>
    public static List<string> Blocks(string page, string language)
    {
        var text = File.ReadAllText(Repository.In("docs", page));
        return [.. Regex.Matches(text, $"(?s)```{language}\n(.*?)```").Select(block => block.Groups[1].Value)];
    }
}
