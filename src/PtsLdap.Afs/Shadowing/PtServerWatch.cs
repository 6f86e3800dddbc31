using PtsLdap.Afs.Comparing;

namespace PtsLdap.Afs.Shadowing;

/// <summary>
/// Checks that the ptserver beside a shadow answers. The file of one that has stopped looks sound, while the other
/// database servers go on making changes.
/// </summary>
public sealed class PtServerWatch(TimeProvider time, ILogger log)
    : Worker("check of ptserver", TimeSpan.FromSeconds(2), time, log)
{
    protected override async Task WorkAsync(CancellationToken stopping)
    {
        // With -rxbind, ptserver listens on only one of the host's addresses.
        var addresses = System
            .Net.NetworkInformation.NetworkInterface.GetAllNetworkInterfaces()
            .SelectMany(adapter => adapter.GetIPProperties().UnicastAddresses, (_, unicast) => unicast.Address)
            .Where(address => address.AddressFamily == System.Net.Sockets.AddressFamily.InterNetwork);
        var calls = addresses.Select(address =>
            PtServerFinder.AnswersAtAsync(new IPEndPoint(address, AfsSettings.DefaultPort), Time)
        );
        await foreach (var call in Task.WhenEach(calls).WithCancellation(stopping))
        {
            if (await call)
            {
                return;
            }
        }

        throw new AfsException(
            "No ptserver answers on this host, so its file and this shadow may lack the cell's latest changes. See 'bos status'."
        );
    }
}
