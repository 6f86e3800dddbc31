namespace PtsLdap.Web.Api;

/// <summary>Ends a request before it has reached its handler. <see cref="ErrorMiddleware"/> makes the reply.</summary>
internal sealed class RefusedRequestException(Refusal refusal) : Exception(refusal.Reason)
{
    public Refusal Refusal => refusal;
}
