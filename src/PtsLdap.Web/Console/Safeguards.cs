using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console;

/// <summary>Keeps a form from undoing another person's change, and from locking people out unasked.</summary>
internal static class Safeguards
{
    public const string VersionField = "version";
    public const string ConsentField = "anyway";

    /// <summary>Lets the request's commands depend on the entry being as the form's page has shown it.</summary>
    public static void RequireShownVersion(ConsoleRequest request) =>
        request.Call.AcceptedVersions = request.FormFields(VersionField) is [{ } version] ? [version] : null;

    /// <summary>Gives the page that asks first, or null if the command may go ahead.</summary>
    public static async Task<IResult?> AskIfDangerousAsync(ConsoleRequest request, Command command)
    {
        if (request.FormFields(ConsentField).Count > 0 || request.Call.LockOutsOf(command) is not [_, ..] dangers)
        {
            return null;
        }

        request.Http.Features.Set(new Dangers(dangers));
        return await request.ShowAsync<ConfirmDanger>();
    }

    internal sealed record Dangers(IReadOnlyList<string> Sentences);
}
