using PtsLdap.Afs;
using PtsLdap.Logging;
using PtsLdap.Monitoring.Mail;
using PtsLdap.Sync.Settings;
using PtsLdap.Web;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Settings;

/// <summary>
/// Everything that can be set. Each public property with a setter, here and in the sections, is a key.
/// </summary>
internal sealed class ServerSettings
{
    public StoreSettings Store { get; set; } = new();

    public CellSettings Cell { get; set; } = new();

    public HttpSettings Http { get; set; } = new();

    public AfsSettings Afs { get; set; } = new();

    public DirectorySettings? Directory { get; set; }

    public SignInSettings SignIn { get; set; } = new();

    public MetricsSettings Metrics { get; set; } = new();

    public LogSettings Log { get; set; } = new();

    public MailSettings? Mail { get; set; }

    /// <summary>Its keys are Serilog's, and not ours.</summary>
    public SerilogSection Serilog { get; internal set; } = SerilogSection.Empty;

    public Policy ToPolicy() =>
        Cell.ToPolicy() with
        {
            FollowedPrefix = Directory?.Follow?.Groups?.Prefix,
            FollowedGroupLimit = Directory?.Follow?.Groups?.Access ?? PrivacyFlags.OwnerOnly,
            IsShadow = Afs.ShadowFile is not null,
        };

    /// <summary>A shadow follows no directory, because ptserver alone decides who is in the cell.</summary>
    public void LeaveOutFollowing()
    {
        Directory?.Follow = null;
        if (Directory?.Publish is null)
        {
            Directory = null;
        }
    }

    public IEnumerable<string> Problems() =>
        [
            .. Store.Problems(),
            .. Cell.Problems(),
            .. Http.Problems(),
            .. Afs.Problems(),
            .. Directory?.Problems() ?? [],
            .. SignIn.Problems(),
            .. Metrics.Problems(),
            .. Mail?.Problems() ?? [],
            .. Serilog.Problems(),
        ];
}
