using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Afs;

public static class AfsDoor
{
    /// <summary>Starts answering AFS clients and file servers.</summary>
    /// <exception cref="AfsException">The port cannot be had.</exception>
    public static RxServer Open(
        AfsSettings settings,
        ServerDirectory directory,
        CellStore store,
        string version,
        TimeProvider time,
        ILogger log
    )
    {
        var rxkad = new RxkadOptions(() => directory.Keys, settings.LowestLevel, settings.AllowDottedPrincipals);
        try
        {
            var at = settings.EndPoint ?? throw new AfsException(settings.Problems().First());
            return new RxServer(at, new ProtectionService(store, () => directory.Realms), rxkad, version, time, log);
        }
        catch (SocketException fault)
        {
            var cure =
                fault.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? "Stop OpenAFS's ptserver or the other ptsldap"
                    : "Give an address of this host";
            throw new AfsException(
                $"UDP {settings.Listen} cannot be opened: {fault.Message}. {cure}, or change Afs.Listen."
            );
        }
    }
}

/// <summary>One of OpenAFS's files, or the port, cannot be used. The message names the cause and the cure.</summary>
public sealed class AfsException(string message) : Exception(message);
