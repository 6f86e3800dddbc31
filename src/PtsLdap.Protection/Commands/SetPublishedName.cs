using System.Text.RegularExpressions;

namespace PtsLdap.Protection.Commands;

/// <summary>Gives a group the name under which it is published. With null, it goes by its AFS name again.</summary>
public sealed partial record SetPublishedName(EntryId Group, string? Name) : Command
{
    public override EntryId Target => Group;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may give a group a published name.");
        }

        if (draft.Cell.Find(Group) is null)
        {
            return Refusal.NoEntry(Group);
        }

        if (!Group.IsGroup || Group.IsImplicitGroup)
        {
            return new Refusal(RefusalCode.NotGroup, "Only a group with members of its own is published.");
        }

        if (Name is not null && CheckName(Name, draft.Cell) is { } refusal)
        {
            return refusal;
        }

        draft.Update(Group, old => old with { PublishedName = Name });
        return null;
    }

    /// <summary>Every directory compares these characters alike. Two colons are kept for names that end in an id.</summary>
    [GeneratedRegex(@"^[a-z0-9][a-z0-9._-]*(:[a-z0-9._-]+)?\z")]
    private static partial Regex Usable();

    private Refusal? CheckName(string name, Cell cell)
    {
        if (name.Length > EntryName.MaxBytes || !Usable().IsMatch(name))
        {
            return new Refusal(
                RefusalCode.BadName,
                $"A published name is like wiki-editors: up to {EntryName.MaxBytes} of a-z, 0-9, dots, dashes and underscores, with at most one colon."
            );
        }

        var other = cell.Entries.FirstOrDefault(entry => entry.PublishedName == name && entry.Id != Group);
        return other is null ? null : new Refusal(RefusalCode.NameExists, $"{other.Name} has that published name.");
    }
}
