using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing.Calling;
using PtsLdap.Afs.Flushing.Finding;
using PtsLdap.Rx.Client;

namespace PtsLdap.Afs.Flushing;

/// <summary>
/// What <c>ptsldap doctor</c> learns by looking for the file servers, and making an empty flush on each.
/// </summary>
/// <param name="ListingProblem">Why the VLDB gave no file server; null if it did.</param>
/// <param name="Answering">The servers that take flushes.</param>
/// <param name="Failures">A sentence for each server that does not.</param>
public sealed record FileServerCheckup(
    string? ListingProblem,
    IReadOnlyList<string> Answering,
    IReadOnlyList<string> Failures
)
{
    public static async Task<FileServerCheckup> RunAsync(
        FlushSettings settings,
        ServerDirectory directory,
        TimeProvider time
    )
    {
        var finder = new FileServerFinder(settings, directory, time);
        List<FileServer> listed = [];
        string? problem;
        try
        {
            listed = await finder.AskVldbAsync(CancellationToken.None);
            problem = listed.Count == 0 ? FileServerFinder.NoneListed : null;
        }
        catch (AfsException fault)
        {
            problem = fault.Message;
        }

        var servers = finder.Amend(listed);
        var failures = await Task.WhenAll(servers.Select(server => FindFailureAsync(server, directory, time)));
        var answering = servers.Where((_, index) => failures[index] is null).Select(server => server.Name);
        return new FileServerCheckup(problem, [.. answering], [.. failures.OfType<string>()]);
    }

    private static async Task<string?> FindFailureAsync(FileServer server, ServerDirectory directory, TimeProvider time)
    {
        using var connection = new FileServerConnection(server, () => directory.Keys, time);
        try
        {
            await connection.FlushAsync(targets: [], CancellationToken.None);
            return null;
        }
        catch (Exception fault) when (fault is RxException or AfsException)
        {
            return $"{server.Name} cannot be flushed: {fault.Message}.";
        }
    }
}
