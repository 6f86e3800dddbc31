using System.CommandLine;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap restore</c>, which brings a deleted group back.</summary>
internal static class RestoreCommand
{
    public static Verb Build()
    {
        var group = new Argument<string>("GROUP") { Description = "Its last name, or its id." };
        var newName = new Option<string>("--as")
        {
            Description = "Another name for it, if its own has been taken.",
            HelpName = "NAME",
        };
        var row = new Option<long?>("--row")
        {
            Description =
                "Which deletion, by its seq in 'ptsldap audit --kind GroupDeleted --json'. The default is the last.",
            HelpName = "SEQ",
        };
        var command = new Verb(
            "restore",
            "Bring a deleted group back with its id, owner, flags, members and place in other groups, so that its ACLs work again. "
                + "For administrators."
        )
        {
            group,
            newName,
            row,
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var request = new Restoration(call.Required(group), call.ValueOf(newName), call.ValueOf(row));
            var restored = call.Api.Send<NamedId>(HttpMethod.Post, "restorations", request);
            call.Show(call.Api.Get<EntryInfo>($"entries/{new EntryId(restored.Id ?? 0)}"), Print);
        });
    }

    private static void Print(Terminal terminal, EntryInfo entry)
    {
        var id = new EntryId(entry.Id);
        var ownership = entry.Owner.Name is null ? "as an orphan" : $"owned by {entry.Owner.Name}";
        terminal.WriteLine(
            $"{entry.Name} is back with the id {id} and {CountText.Of(entry.Membership, "member")}, {ownership}."
        );
    }
}
