using System.Numerics;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;
using PtsLdap.Sync;
using PtsLdap.Web.Api;
using PtsLdap.Web.Naming;

namespace PtsLdap.Web.Console;

/// <summary>One request to the console. It gives a page the caller and the request's values, and renders it.</summary>
internal sealed class ConsoleRequest(
    IHttpContextAccessor accessor,
    LocalRealms realms,
    ConfiguredDirectory directory,
    Microsoft.AspNetCore.Antiforgery.IAntiforgery antiforgery,
    ILoggerFactory logs
)
{
    // The policy allows no script, so markup in a name could do nothing even if it were not escaped.
    private const string ContentSecurityPolicy =
        "default-src 'none'; style-src 'self'; img-src 'self'; "
        + "form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    private const string AboutOutdatedForm =
        "Nothing was changed, because someone has changed this entry since you opened the page. Look at it again.";

    public HttpContext Http { get; } =
        accessor.HttpContext ?? throw new InvalidOperationException("There is no request.");

    public CallContext Call => Http.Features.GetRequiredFeature<CallContext>();

    public CellView View => Call.View;

    public PagePeople People => field ??= new PagePeople(new VisiblePeople(View, directory.People));

    public PeopleReader Reader => PeopleReader.For(View, realms, People.Visible);

    public string? CellName => realms.CellName;

    public bool IsSignedIn
    {
        get
        {
            // There is no CallContext on the error page of a request whose authentication failed.
            var call = Http.Features.Get<CallContext>();
            return call is not null && call.Caller != Caller.Anonymous;
        }
    }

    public bool IsForm => HttpMethods.IsPost(Http.Request.Method);

    /// <summary>The path that shows this page again. After a form, that is not the path of the request.</summary>
    public string PagePath => IsForm ? PagePaths.StartOf(Http.Request.Path) : Http.Request.Path.ToUriComponent();

    /// <summary><see cref="PagePath"/>, with the query that says which part of each list is shown.</summary>
    public string Page => $"{PagePath}{KeptQuery()}";

    /// <summary>The sign-in page, which then leads back to this one.</summary>
    public string SignInUrl =>
        Url(
            PagePaths.SignIn(
                next: Http.Request.Path.StartsWithSegments("/signin") ? SignInRoutes.NextPageOf(this) : Page
            )
        );

    public string AntiForgeryToken => field ??= antiforgery.GetAndStoreTokens(Http).RequestToken ?? "";

    /// <summary>Why the request was refused, or null if it was not. The page shows this at its top.</summary>
    public string? ErrorMessage { get; private set; }

    /// <summary>The entry whose id is in the path. The route must first check that the caller may examine it.</summary>
    public EntryDetails Subject => View.Examine(SubjectId).Value;

    public EntryId SubjectId
    {
        get
        {
            var id = (string?)Http.GetRouteValue("id") ?? "0";
            return new EntryId(int.Parse(id, CultureInfo.InvariantCulture));
        }
    }

    public string FormField(string name) => FormFields(name).ToString();

    /// <summary>A form that could not be read has no fields, and the page that says so may still ask for them.</summary>
    public StringValues FormFields(string name) => Http.Features.Get<IFormFeature>()?.Form?[name] ?? default;

    /// <summary>What was typed into a form that has been refused, or else the field's usual value.</summary>
    public string TypedOr(string name, string? usual) => FormFields(name) is [var typed] ? typed ?? "" : usual ?? "";

    public string QueryText(string name) => Http.Request.Query[name].ToString().Trim();

    /// <summary>This gives null if the parameter is empty.</summary>
    public T? QueryNumber<T>(string name)
        where T : struct, IBinaryInteger<T> => ParseNumber<T>(name, QueryText(name));

    /// <summary>The console shows and reads every time in UTC. This gives null if the parameter is empty.</summary>
    public DateTime? QueryTime(string name)
    {
        var text = QueryText(name);
        if (text.Length == 0)
        {
            return null;
        }

        const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        var isTime = DateTime.TryParse(text, CultureInfo.InvariantCulture, AsUtc, out var time);
        var isInRange = time.Year > DateTime.MinValue.Year && time.Year < DateTime.MaxValue.Year;
        return isTime && isInRange
            ? time
            : throw new BadHttpRequestException($"'{name}' must be a time, such as 2030-01-31 14:00.");
    }

    /// <inheritdoc cref="QueryNumber"/>
    public T? FormNumber<T>(string name)
        where T : struct, IBinaryInteger<T> => ParseNumber<T>(name, FormField(name));

    /// <summary>The id in a field of the form. Buttons send ids, because two entries' names can read alike.</summary>
    public EntryId? FormId(string name) => ParseNumber<int>(name, FormField(name)) is { } id ? new EntryId(id) : null;

    /// <summary>The ids in a field that may be repeated, and whose values may each hold many.</summary>
    public List<EntryId> FormIds(string name) =>
        [.. FormWords(name).Select(word => new EntryId(ParseNumber<int>(name, word) ?? 0))];

    public IEnumerable<string> FormWords(string name) =>
        FormFields(name)
            .SelectMany(value => (value ?? "").Split(default(char[]), StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The URL that a browser needs for a path of the console.</summary>
    public string Url(string path) => $"{Http.Request.PathBase}{path}";

    public string UrlOf(EntryId id, string subpath = "") => Url($"{PagePaths.Of(id)}{subpath}");

    /// <summary>The URL of this page with one query parameter set, or removed if the value is null.</summary>
    public string UrlWith(string name, object? value)
    {
        var query = KeptQuery(except: name);
        var text = Convert.ToString(value, CultureInfo.InvariantCulture);
        return Url($"{PagePath}{(string.IsNullOrEmpty(text) ? query : query.Add(name, text))}");
    }

    public string UrlWithout(string name) => UrlWith(name, value: null);

    public QueryString KeptQuery(string? except = null) =>
        QueryString.Create(Http.Request.Query.Where(pair => pair.Key != except && pair.Value != ""));

    public IResult Redirect(string path) => Results.Redirect(Url(path));

    public IResult Redirect(string path, Notice notice) => notice.After(Redirect(path));

    /// <summary>Reads a field that takes one user or group. The refusal suggests near names.</summary>
    public Answer<EntryId> FindId(string text)
    {
        var piece = Reader.ReadOne(text);
        return piece.Id ?? (Answer<EntryId>)NotFound(piece);
    }

    public Refusal NotFound(Piece piece)
    {
        var nearNames = View.NearNames([piece.LikelyLogin])[piece.LikelyLogin].Select(entry => entry.Name).ToList();
        var suggestion = nearNames.Count == 0 ? null : $"Did you mean {string.Join(" or ", nearNames)}?";
        string?[] sentences = [$"No user or group is named {piece.Text}.", piece.Problem, suggestion];
        return new Refusal(RefusalCode.NoEntry, string.Join(' ', sentences.OfType<string>()));
    }

    public NamedId? JournalFilterFor(string text) => EntryLookup.JournalFilterFor(Call, realms, text);

    public Task<IResult> RefuseAsync<TPage>(Refusal refusal)
        where TPage : IComponent =>
        ShowAsync<TPage>(refusal.IsOutdated ? AboutOutdatedForm : refusal.Reason, Problems.StatusOf(refusal));

    public async Task<IResult> RedirectOrRefuseAsync<TPage>(Answer<Notice> outcome, string path)
        where TPage : IComponent =>
        outcome.IsRefused(out var refusal) ? await RefuseAsync<TPage>(refusal) : Redirect(path, outcome.Value);

    public async Task<IResult> ShowAsync<TPage>(string? errorMessage = null, int status = StatusCodes.Status200OK)
        where TPage : IComponent
    {
        ErrorMessage = errorMessage;

        var headers = Http.Response.Headers;
        headers.ContentSecurityPolicy = ContentSecurityPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "no-referrer";

        await using var renderer = new HtmlRenderer(Http.RequestServices, logs);
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
        {
            var page = await renderer.RenderComponentAsync<TPage>();
            return page.ToHtmlString();
        });
        return Results.Content(html, "text/html; charset=utf-8", statusCode: status);
    }

    private static T? ParseNumber<T>(string name, string text)
        where T : struct, IBinaryInteger<T>
    {
        if (text.Length == 0)
        {
            return null;
        }

        return T.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new BadHttpRequestException($"'{name}' must be a whole number.");
    }
}
