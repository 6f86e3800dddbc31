namespace PtsLdap.Web.SignIn;

/// <summary>A caller's credentials were refused. The message is all that the caller is told.</summary>
internal sealed class SignInException(string message, int status = StatusCodes.Status401Unauthorized)
    : Exception(message)
{
    public int Status => status;
}
