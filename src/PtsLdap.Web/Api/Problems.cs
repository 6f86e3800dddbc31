using Microsoft.AspNetCore.Http.HttpResults;

namespace PtsLdap.Web.Api;

/// <summary>Turns refusals into problem details (RFC 9457) that carry the protection protocol's error code.</summary>
internal static class Problems
{
    public static ProblemHttpResult Of(Refusal refusal, int? status = null)
    {
        var extensions = new Dictionary<string, object?> { ["code"] = (int)refusal.Code };
        if (refusal.Dn is not null)
        {
            extensions["dn"] = refusal.Dn;
        }

        if (refusal.RetryAfterSeconds is { } seconds)
        {
            extensions["retryAfter"] = seconds;
        }

        return TypedResults.Problem(
            detail: refusal.Reason,
            statusCode: status ?? StatusOf(refusal),
            title: refusal.Code.ToString(),
            extensions: extensions
        );
    }

    public static Results<Ok<TBody>, ProblemHttpResult> ToOkOrProblem<T, TBody>(
        this Answer<T> answer,
        Func<T, TBody> toBody
    )
    {
        if (answer.IsRefused(out var refusal))
        {
            return Of(refusal);
        }

        return TypedResults.Ok(toBody(answer.Value));
    }

    public static Results<Ok<T>, ProblemHttpResult> ToOkOrProblem<T>(this Answer<T> answer) =>
        answer.ToOkOrProblem(value => value);

    public static async Task<Results<Ok<TBody>, ProblemHttpResult>> ToOkOrProblem<T, TBody>(
        this Task<Answer<T>> answer,
        Func<T, TBody> toBody
    ) => (await answer).ToOkOrProblem(toBody);

    public static async Task<Results<Ok<T>, ProblemHttpResult>> ToOkOrProblem<T>(this Task<Answer<T>> answer) =>
        (await answer).ToOkOrProblem();

    public static async Task<Results<NoContent, ProblemHttpResult>> ToNoContentOrProblem<T>(
        this Task<Answer<T>> answer
    ) => (await answer).ToNoContentOrProblem();

    public static Results<NoContent, ProblemHttpResult> ToNoContentOrProblem<T>(this Answer<T> answer) =>
        answer.IsRefused(out var refusal) ? Of(refusal) : TypedResults.NoContent();

    public static int StatusOf(Refusal refusal) =>
        refusal.Code switch
        {
            RefusalCode.Inconsistent when refusal.IsOutdated => StatusCodes.Status412PreconditionFailed,
            RefusalCode.TooMany when refusal.RetryAfterSeconds is not null => StatusCodes.Status429TooManyRequests,
            RefusalCode.PermissionDenied => StatusCodes.Status403Forbidden,
            RefusalCode.NoEntry => StatusCodes.Status404NotFound,
            RefusalCode.NameExists
            or RefusalCode.IdExists
            or RefusalCode.NoIds
            or RefusalCode.QuotaExhausted
            or RefusalCode.GroupEmpty => StatusCodes.Status409Conflict,
            RefusalCode.DatabaseFailed => StatusCodes.Status504GatewayTimeout,
            RefusalCode.Unavailable => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status400BadRequest,
        };
}
