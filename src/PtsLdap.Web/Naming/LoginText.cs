namespace PtsLdap.Web.Naming;

/// <summary>Reads a login that is written with its realm or its Windows domain.</summary>
internal static class LoginText
{
    /// <summary>Gives <c>ana</c> for <c>EXAMPLE\ana</c> and <c>ana@EXAMPLE.COM</c>. Any other text stays as it is.</summary>
    public static string WithoutRealm(string text, LocalRealms realms)
    {
        if (text.Split('\\') is [var domain, var login] && realms.IsLocalDomain(login, domain))
        {
            return login;
        }

        return text.Split('@') is [var name, { Length: > 0 } realm] && realms.IsLocal(name, realm) ? name : text;
    }
}
