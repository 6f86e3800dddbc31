namespace PtsLdap;

/// <summary>The section <c>Cell</c> of the settings: the name of the cell, and the options of its rules.</summary>
internal sealed class CellSettings
{
    private const int MaxGroupDepth = 100;

    /// <summary>The cell's name, for a server that has no ThisCell file from OpenAFS.</summary>
    public string? Name { get; set; }

    public bool Restricted { get; set; }

    public bool RestrictAnonymous { get; set; }

    public bool SuspendDeparted { get; set; }

    public bool NestedGroups { get; set; } = true;

    public int GroupDepth { get; set; } = new Policy().GroupDepth;

    public PrivacyFlags DefaultUserAccess { get; set; } = PrivacyFlags.UserDefault;

    public PrivacyFlags DefaultGroupAccess { get; set; } = PrivacyFlags.GroupDefault;

    public Policy ToPolicy() =>
        new()
        {
            Restricted = Restricted,
            RestrictAnonymous = RestrictAnonymous,
            SuspendDeparted = SuspendDeparted,
            NestedGroups = NestedGroups,
            GroupDepth = GroupDepth,
            DefaultUserFlags = DefaultUserAccess,
            DefaultGroupFlags = DefaultGroupAccess,
        };

    public IEnumerable<string> Problems()
    {
        if (GroupDepth is < 1 or > MaxGroupDepth)
        {
            yield return $"Cell.GroupDepth must be from 1 to {MaxGroupDepth}.";
        }
    }
}
