using PtsLdap.Storage.Guarding;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>Gives the wanted value of each field that holds a text. That is every field except the owner.</summary>
internal sealed class FieldTexts(Cell cell, Policy policy, DirectoryLayout layout)
{
    private const int MaxNameLengthInAccountName = 48;

    /// <summary>PtsLdap's own description comes first, and then the one that the group's owner has written.</summary>
    public string[] DescriptionsOf(Entry entry)
    {
        var own = OwnDescriptionOf(entry);
        if (entry.Description is not { } written)
        {
            return [own];
        }

        // Active Directory allows a group only one description.
        return layout.Dialect.IsActiveDirectory ? [$"{own}. {written}"] : [own, PublishedMarker.Disarm(written)];
    }

    /// <summary>The value of any other field, which has only one.</summary>
    public string Of(string field, Entry entry) =>
        field switch
        {
            DirectoryLayout.AudienceAttribute => AudienceOf(entry),
            DirectoryLayout.LoginAttribute => entry.Name.ToString(),
            DirectoryLayout.GidAttribute => GidOf(entry),
            DirectoryLayout.AccountNameAttribute => AccountNameOf(entry),
            DirectoryLayout.GroupTypeAttribute => DirectoryLayout.GroupType(layout.Settings.IsSecurityGroup(entry)),

            // The only other field is the marker, whose attribute depends on the kind of directory.
            _ => PublishedMarker.MarkerOf(entry.Id),
        };

    private static long IdWithoutSign(Entry entry) => Math.Abs((long)entry.Id.Value);

    /// <summary>Active Directory forbids many characters in an account name. The id keeps the result unique.</summary>
    private static string AccountNameOf(Entry group)
    {
        var characters = PublishedNames.WantedBy(group).Take(MaxNameLengthInAccountName);
        var safeName = string.Concat(characters.Select(c => IsSafeInAccountName(c) ? c : '_'));
        return $"afs-{safeName}-{IdWithoutSign(group)}";
    }

    private static bool IsSafeInAccountName(char c) => char.IsAsciiLetterOrDigit(c) || c is '.' or '-';

    private string OwnDescriptionOf(Entry entry)
    {
        if (entry.Id.IsUser)
        {
            return PublishedMarker.DescriptionOf(entry.Id, "no account in this directory");
        }

        var creator = cell.Find(entry.Creator)?.Name.ToString() ?? entry.Creator.ToString();
        return PublishedMarker.DescriptionOf(entry.Id, $"creator {creator}, flags {policy.FlagsOf(entry)}");
    }

    private string AudienceOf(Entry group) =>
        policy.FlagsOf(group).AudienceOf(Right.ListMembers).ToString().ToLowerInvariant();

    private string GidOf(Entry group) =>
        (layout.Settings.GidBase + IdWithoutSign(group)).ToString(CultureInfo.InvariantCulture);
}
