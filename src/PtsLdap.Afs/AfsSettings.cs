using System.Net;
using System.Net.Sockets;

namespace PtsLdap.Afs;

/// <summary>The settings under <c>Afs</c>: where OpenAFS's files are, and how Rx is served.</summary>
public sealed class AfsSettings
{
    private const string DefaultPort = "7002";
    private const int DotsInIPv4Address = 3;

    /// <summary>OpenAFS's server directory, with ThisCell and the keys. Without it, Rx is not served.</summary>
    public string? ConfigDirectory { get; set; }

    public string Listen { get; set; } = $"0.0.0.0:{DefaultPort}";

    /// <summary>A keytab whose afs keys are used beside those of KeyFileExt.</summary>
    public string? KeytabFile { get; set; }

    public RxkadLevel LowestLevel { get; set; }

    public bool AllowDottedPrincipals { get; set; }

    /// <summary>Null if <see cref="Listen"/> is not valid.</summary>
    internal IPEndPoint? EndPoint
    {
        get
        {
            // The parser also accepts short forms, and would take a port alone for an address.
            if (Listen.Count(character => character == '.') != DotsInIPv4Address)
            {
                return null;
            }

            var addressAndPort = Listen.Contains(':') ? Listen : $"{Listen}:{DefaultPort}";
            if (!IPEndPoint.TryParse(addressAndPort, out var endPoint))
            {
                return null;
            }

            return endPoint.AddressFamily == AddressFamily.InterNetwork ? endPoint : null;
        }
    }

    public IEnumerable<string> Problems()
    {
        if (EndPoint is null)
        {
            yield return $"Afs.Listen: '{Listen}' is not an IPv4 address and port such as 0.0.0.0:7002.";
        }
    }
}
