namespace PtsLdap.Settings;

/// <summary>The section <c>Cell</c> of the settings: the name of the cell, and the options of its rules.</summary>
internal sealed class CellSettings
{
    private const int MaxGroupDepth = 100;

    /// <summary>The cell's name, for a server that has no ThisCell file from OpenAFS.</summary>
    public string? Name { get; set; }

    public bool Restricted { get; set; }

    public bool RestrictAnonymous { get; set; }

    public bool SuspendDeparted { get; set; } = true;

    /// <summary>The group whose members may read the audit trail, the sync and the overview.</summary>
    public string? Auditors { get; set; }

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
            Auditors = Auditors is null ? null : EntryName.TryParse(Auditors.Trim())?.ToLower(),
            AuditorsId =
                int.TryParse(Auditors, CultureInfo.InvariantCulture, out var id) && id < 0 ? new EntryId(id) : null,
            NestedGroups = NestedGroups,
            GroupDepth = GroupDepth,
            DefaultUserFlags = DefaultUserAccess,
            DefaultGroupFlags = DefaultGroupAccess,
        };

    public IEnumerable<string> Problems()
    {
        if (Auditors is not null && EntryName.TryParse(Auditors.Trim()) is null)
        {
            yield return $"Cell.Auditors must be the name of a group, which has at most {EntryName.MaxBytes} bytes.";
        }

        if (GroupDepth is < 1 or > MaxGroupDepth)
        {
            yield return $"Cell.GroupDepth must be from 1 to {MaxGroupDepth}.";
        }
    }
}
