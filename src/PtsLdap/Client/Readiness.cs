namespace PtsLdap.Client;

/// <summary>A server's answer to <c>/readyz</c>.</summary>
/// <param name="Message">The first line of the answer.</param>
internal sealed record Readiness(bool IsReady, string Message);
