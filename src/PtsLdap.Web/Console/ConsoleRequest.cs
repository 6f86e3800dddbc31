using System.Globalization;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Web;

/// <summary>One request to the console: what its page needs to know, and the rendering of that page.</summary>
internal sealed class ConsoleRequest(IHttpContextAccessor accessor, LocalRealms realms, ILoggerFactory logs)
{
    // No script runs at all, so markup in a name could do nothing even if it were not escaped.
    private const string Policy =
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    public HttpContext Http { get; } =
        accessor.HttpContext ?? throw new InvalidOperationException("There is no request.");

    public CallContext Call => Http.Features.GetRequiredFeature<CallContext>();

    public CellView View => Call.View;

    public string? Cell => realms.CellName;

    public bool IsSignedIn => Http.Features.Get<CallContext>() is { } call && call.Origin.Caller != Caller.Anonymous;

    public string Proof => field ??= Cookies.ProofFor(Http);

    /// <summary>Why what was asked for was not done.</summary>
    public string? Problem { get; private set; }

    /// <summary>The entry in the path, which the route has found the caller may examine.</summary>
    public EntryDetails Subject => View.Examine(SubjectId).Value;

    public EntryId SubjectId => new(int.Parse((string?)Http.GetRouteValue("id") ?? "0", CultureInfo.InvariantCulture));

    public static string PathOf(int id) =>
        string.Create(CultureInfo.InvariantCulture, $"/{(id < 0 ? "groups" : "users")}/{id}");

    public static string Show(DateTime utc) => utc.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    public static string Show(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public string Query(string name) => Http.Request.Query[name].ToString().Trim();

    public string Field(string name) => Http.Request.HasFormContentType ? Http.Request.Form[name].ToString() : "";

    public long? Number(string name) =>
        long.TryParse(Query(name), CultureInfo.InvariantCulture, out var number) ? number : null;

    /// <summary>A time from a form. The console shows and takes every time in UTC.</summary>
    public DateTime? Time(string name) =>
        DateTime.TryParse(
            Query(name),
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
            out var time
        ) && time.Year is > 1 and < 9999
            ? time
            : null;

    /// <summary>This page, with one value of its query changed.</summary>
    public string With(string name, object? value) =>
        Http.Request.Path
        + QueryString.Create(
            Http.Request.Query.Where(part => part.Key != name && part.Key != "done")
                .Append(new(name, Convert.ToString(value, CultureInfo.InvariantCulture)))
                .Where(part => part.Value != "")
        );

    public Answer<EntryId> IdOf(string name) =>
        EntryLookup.FindId(Call, realms, name)
        ?? EntryLookup.FindId(Call, realms, name.Trim())
        ?? (Answer<EntryId>)new Refusal(RefusalCode.NoEntry, $"No user or group is named {name}.");

    public Party? PartyOf(string text) => EntryLookup.JournalFilterFor(Call, realms, text);

    public Task<IResult> RefuseAsync<TPage>(Refusal refusal)
        where TPage : IComponent => ShowAsync<TPage>(refusal.Reason, Problems.StatusOf(refusal.Code));

    public async Task<IResult> ShowAsync<TPage>(string? problem = null, int status = StatusCodes.Status200OK)
        where TPage : IComponent
    {
        Problem = problem;
        var headers = Http.Response.Headers;
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers["Referrer-Policy"]) = (
            Policy,
            "nosniff",
            "no-referrer"
        );
        await using var renderer = new HtmlRenderer(Http.RequestServices, logs);
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<TPage>()).ToHtmlString()
        );
        return Results.Content(html, "text/html; charset=utf-8", statusCode: status);
    }
}
