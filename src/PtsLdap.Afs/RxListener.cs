using System.Net.Sockets;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Service;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Afs;

/// <summary>The Rx listener, through which AFS clients and file servers reach the store.</summary>
/// <remarks>
/// It has no failed state: a port that cannot be opened fails the start, and a fault in a packet or a call ends only that
/// call.
/// </remarks>
public sealed partial class RxListener(
    AfsSettings settings,
    ServerDirectory directory,
    StoreReader store,
    StoreWriter writer,
    TimeProvider time,
    ILogger log
)
{
    /// <param name="version">What <c>rxdebug -version</c> shows.</param>
    /// <exception cref="AfsException">The port cannot be had.</exception>
    public RxServer Open(string version)
    {
        var rxkad = new RxkadOptions(() => directory.Keys, settings.LowestLevel, settings.AllowDottedPrincipals);
        var endPoint = settings.EndPoint ?? throw new AfsException(settings.Problems().First());
        // When a change has been made, Rx only sends the answer.
        var service = new ProtectionService(store, writer, () => directory.Realms, time, AnswerOn.WriterThread);
        var options = new RxServerOptions
        {
            OtherServices = [new VoteDebugService(store, time)],
            MaxPacketSize = settings.MaxMtu,
        };
        try
        {
            var server = new RxServer(endPoint, service, rxkad, options, version, time, log);
            LogListening(log, directory.Realms.CellName, server.At);
            return server;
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

    [LoggerMessage(2, LogLevel.Information, "AFS clients of the cell {Cell} are answered on UDP {Address}.")]
    private static partial void LogListening(ILogger log, string? cell, IPEndPoint address);
}
