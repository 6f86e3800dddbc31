using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;

namespace PtsLdap.Web;

/// <summary>Refusals as problem details (RFC 9457), with the protection protocol's code.</summary>
internal static class Problems
{
    public static ProblemHttpResult Of(Refusal refusal, int? status = null) =>
        TypedResults.Problem(
            refusal.Reason,
            statusCode: status ?? StatusOf(refusal.Code),
            title: refusal.Code.ToString(),
            extensions: new Dictionary<string, object?> { ["code"] = (int)refusal.Code, ["dn"] = refusal.Dn }.Where(
                field => field.Value is not null
            )
        );

    public static RouteGroupBuilder ForAdministrators(this RouteGroupBuilder routes, string action) =>
        routes.AddEndpointFilter(
            async (context, next) =>
                context.HttpContext.Features.GetRequiredFeature<CallContext>().View.AdministratorsOnly(action)
                    is { } refusal
                    ? Of(refusal)
                    : await next(context)
        );

    public static Results<Ok<TResult>, ProblemHttpResult> Reply<T, TResult>(
        this Answer<T> answer,
        Func<T, TResult> shape
    ) => answer.IsRefused(out var refusal) ? Of(refusal) : TypedResults.Ok(shape(answer.Value));

    public static Results<Ok<T>, ProblemHttpResult> Reply<T>(this Answer<T> answer) => answer.Reply(value => value);

    public static async Task<Results<NoContent, ProblemHttpResult>> ReplyEmpty<T>(this Task<Answer<T>> answer) =>
        (await answer).IsRefused(out var refusal) ? Of(refusal) : TypedResults.NoContent();

    public static int StatusOf(RefusalCode code) =>
        code switch
        {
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
