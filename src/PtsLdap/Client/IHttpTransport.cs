namespace PtsLdap.Client;

/// <param name="Json">The body, or null if there is none.</param>
/// <param name="Timeout">How long to wait for the answer. It may be infinite.</param>
internal sealed record HttpCall(string Method, Uri Url, string? Authorization, byte[]? Json, TimeSpan Timeout);

internal sealed record HttpAnswer(int Status, byte[] Body)
{
    public bool IsSuccess => Status is >= 200 and < 300;
}

/// <summary>Carries calls to one server, one at a time. It follows no redirect, and never repeats a call.</summary>
internal interface IHttpTransport : IDisposable
{
    /// <exception cref="TransportException">No answer came.</exception>
    HttpAnswer Send(HttpCall call);
}
