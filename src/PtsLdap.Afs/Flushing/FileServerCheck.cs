using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing.Calling;
using PtsLdap.Afs.Flushing.Locating;
using PtsLdap.Rx.Client;

namespace PtsLdap.Afs.Flushing;

/// <summary>The check by which <c>ptsldap doctor</c> looks for the file servers, and makes an empty flush on each.</summary>
public static class FileServerCheck
{
    private const string Name = "file servers";
    private const string Consequence = "a removed member keeps their rights until their token ends";

    /// <summary>A server runs without flushing, so a missing VLDB is only a warning.</summary>
    public static async Task<Finding> RunAsync(FlushSettings settings, ServerDirectory directory, TimeProvider time)
    {
        if (!settings.Enabled)
        {
            return Finding.Warning(Name, $"Afs.Flush.Enabled is off, so {Consequence}.");
        }

        var finder = new FileServerFinder(settings, directory, time);
        var (listed, listingProblem) = await ListAsync(finder);
        var servers = finder.Amend(listed);
        var failures = await Task.WhenAll(servers.Select(server => FindFailureAsync(server, directory, time)));
        var sentences = failures.OfType<string>().ToList();
        var passed = sentences.Count == 0;
        if (!passed)
        {
            sentences.Add("Open UDP 7000, or put a retired server into Afs.Flush.ExcludeAddresses.");
        }

        if (listingProblem is not null)
        {
            sentences.Add($"{listingProblem} On a file server that is not found, {Consequence}.");
        }

        var answering = servers.Where((_, index) => failures[index] is null).Select(server => server.Name).ToList();
        if (answering.Count > 0)
        {
            sentences.Add($"These take flushes: {string.Join(", ", answering)}");
        }

        return new Finding(Name, passed, string.Join(' ', sentences))
        {
            IsWarning = passed && listingProblem is not null,
        };
    }

    private static async Task<(List<FileServer> Listed, string? Problem)> ListAsync(FileServerFinder finder)
    {
        try
        {
            var listed = await finder.AskVldbAsync(CancellationToken.None);
            return (listed, listed.Count == 0 ? FileServerFinder.NoneListed : null);
        }
        catch (AfsException fault)
        {
            return ([], fault.Message);
        }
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
