using System.Diagnostics.Metrics;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx;

/// <summary>The metrics of Rx.</summary>
internal static class RxCounters
{
    private static readonly Meter Meter = new("PtsLdap.Rx");
    private static readonly Counter<long> Drops = Meter.CreateCounter<long>(
        "ptsldap.rx.dropped",
        description: "Packets that were dropped, by reason."
    );
    private static readonly Counter<long> Refusals = Meter.CreateCounter<long>(
        "ptsldap.rx.refused_tickets",
        description: "Clients whose ticket or handshake was refused, by reason."
    );

    /// <summary>Makes the counters appear in the metrics, so that their first rise is seen as one.</summary>
    public static void Start()
    {
        foreach (var reason in DropReason.All)
        {
            Drops.Add(0, Tag(reason));
        }

        foreach (var code in Enum.GetValues<RxkadCode>().Where(code => code != RxkadCode.None))
        {
            Refusals.Add(0, Tag($"{code}"));
        }
    }

    public static void CountDrop(string reason) => Drops.Add(1, Tag(reason));

    public static void CountRefusal(RxkadCode code) => Refusals.Add(1, Tag($"{code}"));

    private static KeyValuePair<string, object?> Tag(string reason) => new("reason", reason);
}
