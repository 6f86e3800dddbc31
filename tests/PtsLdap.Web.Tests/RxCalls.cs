using System.Buffers.Binary;
using System.Net;
using PtsLdap.Afs.Service;
using PtsLdap.Rx;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Web.Tests;

/// <summary>Calls the protection service of a server as a user whose ticket has been checked.</summary>
internal static class RxCalls
{
    /// <returns>The error code, or 0.</returns>
    public static async Task<int> CallRxAsync(
        this TestServer server,
        string user,
        Opcode opcode,
        params int[] arguments
    )
    {
        var realms = new LocalRealms("example.com", [], []);
        var service = new ProtectionService(
            server.Store.Reader,
            server.Store.Writer,
            () => realms,
            TimeProvider.System
        );
        var words = arguments.Prepend((int)opcode).Select(BinaryPrimitives.ReverseEndianness);
        var caller = new RxCaller(new IPEndPoint(IPAddress.Loopback, 1), new Principal(user, "EXAMPLE.COM"));
        var outcome = await service.CallAsync(words.SelectMany(BitConverter.GetBytes).ToArray(), caller);
        outcome.Reply?.Release();
        return outcome.AbortCode;
    }
}
