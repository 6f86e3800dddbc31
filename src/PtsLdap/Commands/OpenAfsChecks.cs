using Microsoft.Extensions.Logging.Abstractions;
using PtsLdap.Afs;
using PtsLdap.Afs.Comparing;
using PtsLdap.Afs.Configuration;

namespace PtsLdap.Commands;

/// <summary>The doctor's checks of what OpenAFS has on this host, and on the other database servers.</summary>
internal static class OpenAfsChecks
{
    /// <summary>
    /// A ptserver without a quorum goes on answering from its old file, and file servers ask any host.
    /// </summary>
    /// <param name="hasCutOver">Whether the store holds a cell of its own, and is no shadow's.</param>
    public static Finding FindForgottenPtServer(ServerDirectory directory, bool hasCutOver)
    {
        const string Name = "ptserver";
        try
        {
            var found = PtServerFinder.FindAsync(directory, TimeProvider.System).GetAwaiter().GetResult();
            var hosts = string.Join(", ", found.Select(server => server.Address));
            if (found.Count == 0)
            {
                return Finding.Well(Name, "OpenAFS's ptserver answers on no host of CellServDB");
            }

            return hasCutOver
                ? Finding.Failure(
                    Name,
                    $"OpenAFS's ptserver still answers on {hosts}, from its old file. "
                        + "File servers believe it. Run 'bos stop HOST ptserver'."
                )
                : Finding.Well(Name, $"OpenAFS's ptserver answers on {hosts}, as it should before the cut-over");
        }
        catch (AfsException fault)
        {
            return Finding.Warning(Name, $"cannot check whether one still runs: {fault.Message}");
        }
    }

    /// <summary>
    /// Fails if the server reads a copy of the keys, and the cell has been given a key since it was made.
    /// </summary>
    /// <exception cref="UserException">The copy is stale.</exception>
    public static void RequireCurrentKeys(ServerDirectory used)
    {
        if (TryReadOriginal() is not { } original || original.Realms.CellName != used.Realms.CellName)
        {
            return;
        }

        var missing = original.Keys.Select(key => key.Version).Except(used.Keys.Select(key => key.Version)).ToList();
        if (missing.Count > 0)
        {
            throw new UserException(
                $"{used.Folder} lacks the key versions {string.Join(", ", missing)}, "
                    + $"which {original.Folder} has, so their tickets are refused. "
                    + "Let the server read that folder, or copy KeyFileExt again."
            );
        }
    }

    private static ServerDirectory? TryReadOriginal()
    {
        try
        {
            return OpenAfsPaths.FindServerDirectory() is { } folder
                ? new ServerDirectory(folder, keytab: null, TimeProvider.System, NullLogger.Instance)
                : null;
        }
        catch (AfsException)
        {
            // A copy is made because the service's user may not read the original.
            return null;
        }
    }
}
