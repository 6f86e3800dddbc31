using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Storage.Journaling;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap restore</c>, which brings a deleted group back.</summary>
internal static class RestoreCommand
{
    public static Verb Build(Terminal terminal)
    {
        var group = new Argument<string>("GROUP") { Description = "Its last name, or its id." };
        var newName = new Option<string>("--as")
        {
            Description = "Another name for it, if its own has been taken.",
            HelpName = "NAME",
        };
        var command = new Verb(
            "restore",
            "Bring a deleted group back with its id, owner, flags and surviving members, so that its ACLs work again. "
                + "For administrators."
        )
        {
            group,
            newName,
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var request = new Restoration(parsed.GetRequiredValue(group), parsed.GetValue(newName));
            return Restore(terminal, api, request, parsed.WantsJson());
        });
        return command;
    }

    private static int Restore(Terminal terminal, ApiClient api, Restoration request, bool wantsJson)
    {
        var restored = api.Send<NamedId>(HttpMethod.Post, "restorations", request);
        var id = new EntryId(restored.Id ?? 0);
        var entry = api.Get<EntryInfo>($"entries/{id}");
        if (wantsJson)
        {
            terminal.WriteJson(entry);
            return 0;
        }

        var ownership = entry.Owner.Name is null ? "as an orphan" : $"owned by {entry.Owner.Name}";
        terminal.WriteLine($"{entry.Name} is back with the id {id} and {entry.Membership} members, {ownership}.");
        return 0;
    }
}
