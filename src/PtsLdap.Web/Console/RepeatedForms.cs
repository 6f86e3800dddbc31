using System.Security.Cryptography;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.Extensions.Caching.Memory;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Console;

/// <summary>Gives the second click of a double click the result of the first, and does not carry it out again.</summary>
/// <remarks>Each rendering of a page has its own anti-forgery token, so only the very same form counts as repeated.</remarks>
internal sealed class RepeatedForms : IDisposable
{
    private static readonly TimeSpan KeptFor = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private readonly MemoryCache _latestOfSession = new(new MemoryCacheOptions());

    public async ValueTask<object?> FilterAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        var request = context.HttpContext.Request;
        if (!HttpMethods.IsPost(request.Method) || context.HttpContext.User.Identity is not CallerIdentity session)
        {
            return await next(context);
        }

        var sent = new SentForm(FingerprintOf(request), new TaskCompletionSource<IResult?>());
        if (Exchange(session.Identifier, sent) is { } earlier && await earlier.Result.Task is { } firstResult)
        {
            Finish(session.Identifier, sent, firstResult);
            return firstResult;
        }

        object? result = null;
        try
        {
            result = await next(context);
            return result;
        }
        finally
        {
            // Only a form that has done something is answered with a redirect.
            Finish(session.Identifier, sent, result is ContentHttpResult ? null : result as IResult);
        }
    }

    public void Dispose() => _latestOfSession.Dispose();

    private static string FingerprintOf(HttpRequest request)
    {
        var text = $"{request.Path}{request.QueryString}\0{string.Join('\0', request.Form)}";
        return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
    }

    /// <returns>The session's previous form, if it was the same.</returns>
    private SentForm? Exchange(string session, SentForm sent)
    {
        lock (_lock)
        {
            var earlier = _latestOfSession.Get<SentForm>(session);
            _latestOfSession.Set(session, sent);
            return earlier?.Fingerprint == sent.Fingerprint ? earlier : null;
        }
    }

    private void Finish(string session, SentForm sent, IResult? result)
    {
        lock (_lock)
        {
            if (_latestOfSession.Get<SentForm>(session) == sent)
            {
                _latestOfSession.Set(session, sent, KeptFor);
            }
        }

        sent.Result.SetResult(result);
    }

    private sealed record SentForm(string Fingerprint, TaskCompletionSource<IResult?> Result);
}
