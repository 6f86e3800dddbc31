namespace PtsLdap.Sync.Settings;

/// <summary>
/// The settings section <c>Directory.Follow</c>. To follow the directory is to make its people and groups into users
/// and groups of the cell.
/// </summary>
public sealed class FollowSettings
{
    private const int MaxGraceDays = 36_500;

    public FollowedUsers Users { get; set; } = new();

    /// <summary>Null if only people are followed.</summary>
    public FollowedGroups? Groups { get; set; }

    /// <summary>How often the directory is asked what has changed.</summary>
    public TimeSpan Poll { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>How often everything is read, to check that the polls have missed nothing.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>How long a user or group is kept in the cell after it has gone from the directory.</summary>
    public TimeSpan Grace { get; set; } = TimeSpan.FromDays(30);

    /// <summary>Whether users and groups that have been gone for longer than <see cref="Grace"/> are deleted.</summary>
    public bool DeleteDeparted { get; set; }

    /// <summary>
    /// The directory normally has no say over administrators, names with a dot, and powerful groups. This lists the
    /// exceptions, each by its exact AFS name.
    /// </summary>
    public IReadOnlyList<string> Trusted { get; set; } = [];

    internal IEnumerable<string> Problems()
    {
        string?[] results =
        [
            .. Users.Problems(),
            .. Groups?.Problems() ?? [],
            SettingChecks.CheckPeriod("Directory.Follow.Poll", Poll),
            SettingChecks.CheckPeriod("Directory.Follow.Interval", Interval),
            CheckGrace(),
        ];
        return results.OfType<string>();
    }

    private string? CheckGrace()
    {
        var isInRange = Grace >= TimeSpan.Zero && Grace.Days <= MaxGraceDays;
        return isInRange ? null : "Directory.Follow.Grace must be between 0s and 36500d.";
    }
}
