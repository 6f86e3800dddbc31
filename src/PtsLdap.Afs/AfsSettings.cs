using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Afs;

/// <summary>The settings under <c>Afs</c>: where OpenAFS's files are, and how Rx is served.</summary>
public sealed class AfsSettings
{
    internal const int DefaultPort = 7002;

    /// <summary>OpenAFS's server directory, with ThisCell and the keys. Without it, Rx is not served.</summary>
    public string? ConfigDirectory { get; set; }

    /// <summary>Whether Rx is served from the server directory that is found on this host, if none is named.</summary>
    public bool FindConfigDirectory { get; set; }

    /// <summary>
    /// A running ptserver's prdb.DB0. With it, the server mirrors that file, and answers no AFS client.
    /// </summary>
    public string? ShadowFile { get; set; }

    public string Listen { get; set; } = $"0.0.0.0:{DefaultPort}";

    /// <summary>A keytab whose afs keys are used beside those of KeyFileExt.</summary>
    public string? KeytabFile { get; set; }

    public RxkadLevel LowestLevel { get; set; }

    public bool AllowDottedPrincipals { get; set; }

    /// <summary>The largest Rx packet, without the 28 bytes of IP and UDP. It is ptserver's -rxmaxmtu.</summary>
    public int MaxMtu { get; set; } = RxServerOptions.UsualPacketSize;

    public FlushSettings Flush { get; set; } = new();

    /// <summary>Null if <see cref="Listen"/> is not valid.</summary>
    internal IPEndPoint? EndPoint => IPv4Text.TryParse(Listen, DefaultPort);

    public IEnumerable<string> Problems()
    {
        if (EndPoint is null)
        {
            yield return $"Afs.Listen: '{Listen}' is not an IPv4 address and port such as 0.0.0.0:7002.";
        }

        if (MaxMtu < RxServerOptions.SmallestPacketSize)
        {
            yield return $"Afs.MaxMtu must be at least {RxServerOptions.SmallestPacketSize}.";
        }

        foreach (var problem in Flush.Problems())
        {
            yield return problem;
        }
    }
}
