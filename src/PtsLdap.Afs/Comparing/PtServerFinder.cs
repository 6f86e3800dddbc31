using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Service;
using PtsLdap.Rx;
using PtsLdap.Rx.Client;

namespace PtsLdap.Afs.Comparing;

/// <summary>Finds the database servers on which OpenAFS's own ptserver answers.</summary>
public static class PtServerFinder
{
    private static readonly TimeSpan DeadTime = TimeSpan.FromSeconds(3);

    /// <summary>Asks each host of CellServDB.</summary>
    /// <exception cref="AfsException">CellServDB cannot be used.</exception>
    public static async Task<IReadOnlyList<IPEndPoint>> FindAsync(ServerDirectory directory, TimeProvider time)
    {
        var hosts = CellServDb.ReadProtectionServers(directory);
        var runsPtServer = await Task.WhenAll(hosts.Select(host => AnswersAtAsync(host, time)));
        return [.. hosts.Where((_, index) => runsPtServer[index])];
    }

    /// <summary>
    /// PtsLdap does not know the call WhereIsIt. Any other answer to it, even a refusal, is ptserver's.
    /// </summary>
    public static async Task<bool> AnswersAtAsync(IPEndPoint host, TimeProvider time)
    {
        using var client = new RxClient(host, ProtectionService.ProtectionServiceId, ticket: null, time)
        {
            DeadTime = DeadTime,
        };
        try
        {
            int[] request = [(int)Opcode.WhereIsIt, EntryId.Anonymous.Value];
            var answer = await client.CallAsync(request, CancellationToken.None);
            return answer.AbortCode != RxCode.UnknownOpcode;
        }
        catch (RxException)
        {
            return false;
        }
    }
}
