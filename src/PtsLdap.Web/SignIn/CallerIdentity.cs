using System.Security.Claims;

namespace PtsLdap.Web.SignIn;

/// <summary>A caller, as ASP.NET Core's authentication passes it on. Forms are bound to its identifier.</summary>
internal sealed class CallerIdentity(Caller caller, string scheme, string identifier)
    : ClaimsIdentity([new Claim(ClaimTypes.NameIdentifier, identifier)], scheme)
{
    public Caller Caller => caller;

    public string Identifier => identifier;

    public bool HasKerberosTicket { get; init; }
}
