using PtsLdap.Features.Reviews;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Console;

/// <summary>Formats times and counts for the console's pages, in the same way under every locale.</summary>
internal static class Display
{
    public const string AboutEnds =
        "An end is a length such as 90d, or a date such as 2030-01-31. Access ends when that day begins, at 00:00 UTC.";

    public static string Time(DateTime utc) => utc.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>A count with its noun, such as "1 member" or "1,200 members".</summary>
    public static string Count(long count, string singularNoun) =>
        $"{Count(count)} {CountText.NounFor(count, singularNoun)}";

    public static string LastReview(ConfirmedReview? last) =>
        last is null ? "never reviewed" : $"reviewed by {last.By.Name} at {Time(last.At)} UTC";

    public static string Kind(SyncProblemKind kind) => kind == SyncProblemKind.SetAside ? "Set aside" : kind.ToString();
}
