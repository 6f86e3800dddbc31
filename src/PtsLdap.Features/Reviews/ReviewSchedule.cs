using System.IO.Enumeration;
using System.Security.Cryptography;

namespace PtsLdap.Features.Reviews;

/// <summary>An administrator's request that some groups be reviewed every so many days. The property names are stored.</summary>
/// <param name="Pattern">A name with * or ?. It is null if the request is for one group.</param>
/// <param name="GroupSerial">That one group, through every rename and hand-over.</param>
internal sealed record ReviewSchedule(string? Pattern, int? GroupSerial, int Days)
{
    /// <summary>Its number in the store, which is the same for any two requests about the same groups.</summary>
    [JsonIgnore]
    public int Item =>
        GroupSerial ?? (BitConverter.ToInt32(SHA256.HashData(EntryName.Encode(Pattern ?? ""))) | int.MinValue);

    /// <summary>A text with a wildcard is always a pattern. Otherwise a user could shield her groups by naming one ana:*.</summary>
    public static Answer<ReviewSchedule> Of(string groups, int days, Cell cell)
    {
        if (EntryName.TryParse(groups.Trim())?.ToLower() is not { IsEmpty: false } name)
        {
            return new Refusal(RefusalCode.BadName, "Name a group, or a pattern such as finance:*.");
        }

        if (name.Bytes.ContainsAny("*?"u8))
        {
            return new ReviewSchedule($"{name}", GroupSerial: null, days);
        }

        return cell.Find(name) is { } group && CanBeReviewed(group)
            ? new ReviewSchedule(Pattern: null, group.Serial, days)
            : new Refusal(RefusalCode.NoEntry, $"No group with members of its own is named {name}.");
    }

    public static bool CanBeReviewed(Entry entry) => entry.Id is { IsGroup: true, IsImplicitGroup: false };

    public bool Covers(Entry group) =>
        Pattern is null
            ? group.Serial == GroupSerial
            : FileSystemName.MatchesSimpleExpression(Pattern, $"{group.Name}", ignoreCase: false);

    /// <summary>The pattern, or the group's present name. It is null while the group is deleted.</summary>
    public string? NameIn(Cell cell) => Pattern ?? cell.FindBySerial(GroupSerial ?? 0)?.Name.ToString();
}
