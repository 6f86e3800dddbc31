namespace PtsLdap.Web.SignIn;

/// <summary>A Kerberos ticket that has proved who is calling.</summary>
/// <param name="Reply">
/// The token, in Base64, by which the server proves itself in turn. It is null if the client did not ask for one.
/// </param>
internal sealed record AcceptedTicket(Caller Caller, string? Reply);
