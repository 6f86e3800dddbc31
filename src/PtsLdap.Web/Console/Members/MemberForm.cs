using System.Security.Cryptography;
using PtsLdap.Web.Naming;

namespace PtsLdap.Web.Console.Members;

/// <summary>The fields of a form that adds or removes members.</summary>
internal sealed class MemberForm(ConsoleRequest request, bool adds, DateTimeOffset now)
{
    public bool Adds => adds;

    /// <summary>What was pasted, or typed into the field for one member.</summary>
    public string Text => $"{request.FormField("list")}{request.FormField("member")}";

    /// <summary>A preview sends this back. Browsers change a text's line ends, and drop the first.</summary>
    public string Fingerprint
    {
        get
        {
            var typed = $"{Text.ReplaceLineEndings("\n").Trim()}\0{request.FormField("until")}";
            return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(typed)));
        }
    }

    /// <summary>Whether the text was edited below a preview, which therefore no longer shows what it says.</summary>
    public bool IsEdited => request.FormFields("previewed") is [var previewed] && previewed != Fingerprint;

    public bool IsConfirmation => request.FormField("step") == "confirm" || request.FormFields("confirmed").Count > 0;

    /// <summary>The members that were ticked in the group's own list.</summary>
    public List<EntryId> Ticked => request.FormIds("ticked");

    /// <summary>An id, followed by the end that its own row has.</summary>
    public static string ValueOf(MembershipCommand command, Piece piece) =>
        command is SetMembershipEnd change && piece.End.Length > 0
            ? $"{command.Member}/{(change.Until is { } until ? TimeText.ShowExactly(until) : TimeText.Never)}"
            : $"{command.Member}";

    /// <param name="ownEnd">It wins over the form's end, unless it is empty.</param>
    public Answer<MembershipCommand> CommandFor(EntryId member, string ownEnd = "")
    {
        var group = request.SubjectId;
        if (!adds)
        {
            return new RemoveMember(group, member);
        }

        var end = ownEnd.Length > 0 ? ownEnd : request.FormField("until");
        if (string.IsNullOrWhiteSpace(end))
        {
            return new AddMember(group, member);
        }

        var until = TimeText.ParseEnd(end, now, DateTimeKind.Utc);
        return until.Refusal ?? Answer.Of<MembershipCommand>(new SetMembershipEnd(group, member, until.Value));
    }

    /// <summary>The commands for the rows and the suggestions that are ticked in a preview.</summary>
    public Answer<List<MembershipCommand>> Confirmed()
    {
        var commands = new List<MembershipCommand>();
        foreach (
            var parts in request
                .FormWords("confirmed")
                .Concat(request.FormWords("suggested"))
                .Select(word => word.Split('/', 2))
        )
        {
            var command = CommandFor(ParseId(parts[0]), parts.ElementAtOrDefault(1) ?? "");
            if (command.IsRefused(out var refusal))
            {
                return refusal;
            }

            commands.Add(command.Value);
        }

        return commands.DistinctBy(command => command.Member).ToList();
    }

    private static EntryId ParseId(string word) =>
        int.TryParse(word, CultureInfo.InvariantCulture, out var id)
            ? new EntryId(id)
            : throw new BadHttpRequestException("A member must be sent as an id.");
}
