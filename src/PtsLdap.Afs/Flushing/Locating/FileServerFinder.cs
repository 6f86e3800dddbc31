using PtsLdap.Afs.Configuration;
using PtsLdap.Rx.Client;

namespace PtsLdap.Afs.Flushing.Locating;

/// <summary>Finds the file servers: those that the VLDB lists, as the settings amend them.</summary>
internal sealed class FileServerFinder(FlushSettings settings, ServerDirectory directory, TimeProvider time)
{
    public const string NoneListed = "The VLDB lists no file server.";

    // The vlserver that has answered last is asked first, so that a dead one costs time only once.
    private IPEndPoint? _lastToAnswer;

    /// <exception cref="AfsException">CellServDB cannot be read, or no vlserver answers.</exception>
    public async Task<List<FileServer>> AskVldbAsync(CancellationToken cancellation)
    {
        var vlservers = CellServDb.ReadVolumeLocationServers(directory.Folder, directory.Realms.CellName ?? "");
        var failures = new List<string>();
        foreach (var vlserver in vlservers.OrderByDescending(candidate => candidate.Equals(_lastToAnswer)))
        {
            try
            {
                using var client = new VolumeLocationClient(vlserver, time);
                var servers = await client.ListAsync(cancellation);
                _lastToAnswer = vlserver;
                return servers;
            }
            catch (RxException fault)
            {
                failures.Add($"{vlserver}: {fault.Message}");
            }
        }

        throw new AfsException($"No vlserver of CellServDB answers ({string.Join("; ", failures)}).");
    }

    public List<FileServer> Amend(IEnumerable<FileServer> listed)
    {
        var servers = listed
            .Select(server => new FileServer(server.EndPoints.Where(endPoint => !settings.Excludes(endPoint.Address))))
            .Where(server => server.EndPoints.Count > 0)
            .ToList();
        foreach (var added in settings.AddedServers)
        {
            if (!servers.Exists(server => server.EndPoints.Contains(added)))
            {
                servers.Add(new FileServer([added]));
            }
        }

        return servers;
    }
}
