using System.Net.Sockets;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Service;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;
using PtsLdap.Storage;

namespace PtsLdap.Afs;

/// <summary>Opens the Rx listener, through which AFS clients and file servers reach the store.</summary>
public static class RxListener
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
        var endPoint = settings.EndPoint ?? throw new AfsException(settings.Problems().First());
        var service = new ProtectionService(store, () => directory.Realms);
        var options = new RxServerOptions
        {
            OtherServices = [new VoteDebugService(store, time)],
            MaxPacketSize = settings.MaxMtu,
        };
        try
        {
            return new RxServer(endPoint, service, rxkad, options, version, time, log);
        }
        catch (SocketException fault)
        {
            var isPortTaken = fault.SocketErrorCode == SocketError.AddressAlreadyInUse;
            var cure = isPortTaken ? "Stop OpenAFS's ptserver or the other ptsldap" : "Give an address of this host";
            throw new AfsException(
                $"UDP {settings.Listen} cannot be opened: {fault.Message}. {cure}, or change Afs.Listen."
            );
        }
    }
}
