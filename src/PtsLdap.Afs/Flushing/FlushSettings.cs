using PtsLdap.Afs.Flushing.Locating;

namespace PtsLdap.Afs.Flushing;

/// <summary>The settings under <c>Afs.Flush</c>: which file servers are told to forget a CPS, and how fast.</summary>
public sealed class FlushSettings
{
    private const int HighestCallsPerSecond = 1_000;

    public bool Enabled { get; set; } = true;

    /// <summary>File servers that the VLDB does not list, each as one address.</summary>
    public IReadOnlyList<string> AddServers { get; set; } = [];

    /// <summary>Addresses and networks that are not called, though the VLDB lists them.</summary>
    public IReadOnlyList<string> ExcludeAddresses { get; set; } = [];

    /// <summary>The limit for each file server. A call names up to ten users.</summary>
    public int MaxCallsPerSecond { get; set; } = 100;

    internal IEnumerable<IPEndPoint> AddedServers => AddServers.Select(FileServer.TryParseAddress).OfType<IPEndPoint>();

    public IEnumerable<string> Problems()
    {
        foreach (var text in AddServers.Where(text => FileServer.TryParseAddress(text) is null))
        {
            yield return $"Afs.Flush.AddServers: '{text}' is not an IPv4 address such as 192.0.2.7.";
        }

        foreach (var text in ExcludeAddresses.Where(text => TryParseNetwork(text) is null))
        {
            yield return $"Afs.Flush.ExcludeAddresses: '{text}' is not an IPv4 address "
                + "or a network such as 10.0.0.0/8.";
        }

        if (MaxCallsPerSecond is < 1 or > HighestCallsPerSecond)
        {
            yield return $"Afs.Flush.MaxCallsPerSecond must be from 1 to {HighestCallsPerSecond}.";
        }
    }

    internal bool Excludes(IPAddress address) =>
        ExcludeAddresses.Any(text => TryParseNetwork(text)?.Contains(address) == true);

    private static IPNetwork? TryParseNetwork(string text)
    {
        var isIPv4 = FileServer.TryParseAddress(text.Split('/')[0]) is not null;
        var withLength = text.Contains('/') ? text : $"{text}/32";
        return isIPv4 && IPNetwork.TryParse(withLength, out var network) ? network : null;
    }
}
