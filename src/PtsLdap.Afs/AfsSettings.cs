using System.Net;
using System.Net.Sockets;

namespace PtsLdap.Afs;

public sealed class AfsSettings
{
    /// <summary>OpenAFS's server directory, with ThisCell and the keys. Without it, Rx is not served.</summary>
    public string? ConfigDirectory { get; set; }

    public string Listen { get; set; } = "0.0.0.0:7002";

    /// <summary>A keytab whose afs keys are used beside those of KeyFileExt.</summary>
    public string? KeytabFile { get; set; }

    public RxkadLevel LowestLevel { get; set; }

    public bool AllowDottedPrincipals { get; set; }

    /// <summary>Null if <see cref="Listen"/> is not valid.</summary>
    internal IPEndPoint? EndPoint =>
        Listen.Count('.'.Equals) == 3
        && IPEndPoint.TryParse(Listen.Contains(':') ? Listen : $"{Listen}:7002", out var at)
        && at.AddressFamily == AddressFamily.InterNetwork
            ? at
            : null;

    public IEnumerable<string> Problems()
    {
        if (EndPoint is null)
        {
            yield return $"Afs.Listen: '{Listen}' is not an IPv4 address and port such as 0.0.0.0:7002.";
        }
    }
}
