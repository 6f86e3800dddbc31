namespace PtsLdap;

/// <summary>Everything that can be set. Each public property with a setter, here and below, is a key.</summary>
internal sealed class Settings
{
    public StoreSettings Store { get; set; } = new();

    public CellSettings Cell { get; set; } = new();

    public HttpSettings Http { get; set; } = new();

    public AfsSettings Afs { get; set; } = new();

    public DirectorySettings? Directory { get; set; }

    public SignInSettings SignIn { get; set; } = new();

    public MetricsSettings Metrics { get; set; } = new();

    public LogSettings Log { get; set; } = new();

    public IEnumerable<string> Problems() =>
        [
            .. Store.Problems(),
            .. Cell.Problems(),
            .. Http.Problems(),
            .. Afs.Problems(),
            .. Directory?.Problems() ?? [],
            .. SignIn.Problems(),
            .. Metrics.Problems(),
        ];
}

internal sealed class CellSettings
{
    private const int MaxDepth = 100;

    /// <summary>The cell's name, where there is no ThisCell to give it.</summary>
    public string? Name { get; set; }

    public bool Restricted { get; set; }

    public bool RestrictAnonymous { get; set; }

    public bool NestedGroups { get; set; } = true;

    public int GroupDepth { get; set; } = new Policy().GroupDepth;

    public PrivacyFlags DefaultUserAccess { get; set; } = PrivacyFlags.UserDefault;

    public PrivacyFlags DefaultGroupAccess { get; set; } = PrivacyFlags.GroupDefault;

    public Policy ToPolicy() =>
        new()
        {
            Restricted = Restricted,
            RestrictAnonymous = RestrictAnonymous,
            NestedGroups = NestedGroups,
            GroupDepth = GroupDepth,
            DefaultUserFlags = DefaultUserAccess,
            DefaultGroupFlags = DefaultGroupAccess,
        };

    public IEnumerable<string> Problems()
    {
        if (GroupDepth is < 1 or > MaxDepth)
        {
            yield return $"Cell.GroupDepth must be from 1 to {MaxDepth}.";
        }
    }
}

internal sealed class LogSettings
{
    public Serilog.Events.LogEventLevel Level { get; set; } = Serilog.Events.LogEventLevel.Information;
}
