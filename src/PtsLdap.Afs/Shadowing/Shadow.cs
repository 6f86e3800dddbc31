using PtsLdap.Afs.Databases;
using PtsLdap.Features.Moving;
using PtsLdap.Protection.Mirroring;

namespace PtsLdap.Afs.Shadowing;

/// <summary>How a store begins and ends its time as the mirror of a ptserver's file.</summary>
public static class Shadow
{
    /// <summary>
    /// Makes sure that the store is this node's mirror. An empty store gets its first copy, as an import.
    /// </summary>
    /// <exception cref="AfsException">The file cannot be used, or the store is used for something else.</exception>
    public static void Begin(Database database, string file, string node, TimeProvider time)
    {
        var owner = ShadowOwner.NodeOf(database);
        var importer = new Importer(database, time);
        if (owner is null && importer.IsInUse)
        {
            throw new AfsException(
                $"The store, {database.Place}, already holds a cell of its own, and mirroring would overwrite it. "
                    + "After a cut-over, take out --shadow and Afs.ShadowFile. For a new shadow, use an empty store."
            );
        }

        if (owner is not null && owner != node)
        {
            throw new AfsException(
                $"The node {owner} already mirrors ptserver into this store, and a store can have only one shadow. "
                    + "Start the shadow with that node's data folder, or use an empty store."
            );
        }

        if (owner is not null)
        {
            // A wrong path must stop the server at once. The entries are left to the worker, which reads them next.
            ReadOrExplain(file, PrdbCopy.ReadCheckedLabel);
            return;
        }

        var copy = Read(file);
        var order = new ImportOrder(Path.GetFileName(file), Replace: false, OriginOf(copy), Report: _ => { })
        {
            ShadowNode = node,
        };
        importer.Import(copy.Contents.Cell, order);
    }

    /// <summary>Keeps an ordinary server from starting on a shadow's store, which may lack ptserver's last changes.</summary>
    public static void RequireNone(Database database)
    {
        if (ShadowOwner.NodeOf(database) is not null)
        {
            throw new AfsException(
                "The store is a mirror that 'serve --shadow' made, and may lack ptserver's last changes. "
                    + "To go on mirroring, give --shadow. "
                    + "To cut over, stop every ptserver, and run 'ptsldap import' on the newest prdb.DB0."
            );
        }
    }

    /// <summary>Journals the last differences, and makes the store one that may serve the cell.</summary>
    /// <exception cref="StoreException">The store is still a shadow's. This may be done again.</exception>
    public static async Task EndAsync(StoreWriter writer, Cell final, Origin origin)
    {
        await MirrorAsync(writer, final, origin);
        await ShadowOwner.RemoveAsync(writer);
    }

    internal static async Task MirrorAsync(StoreWriter writer, Cell source, Origin origin)
    {
        foreach (var step in MirrorCommand.StepsTo(source))
        {
            var answer = await writer.ExecuteAsync(step, origin);
            writer.ThrowIfRefused(answer.Refusal);
        }
    }

    /// <summary>The file does not say who made a change, so the journal gives the label at which it was seen.</summary>
    internal static Origin OriginOf(PrdbCopy copy) =>
        new(Caller.Superuser, ChangeSource.Import, $"ptserver at {copy.Label}");

    /// <exception cref="AfsException">The file cannot be used.</exception>
    internal static PrdbCopy Read(string file) => ReadOrExplain(file, PrdbCopy.Read);

    /// <exception cref="AfsException">The file cannot be read, or has no valid label.</exception>
    internal static UbikLabel ReadLabel(string file) => ReadOrExplain(file, PrdbCopy.ReadLabel);

    /// <summary>Turns a failure to read into a message that names the file.</summary>
    private static T ReadOrExplain<T>(string file, Func<string, T> read)
    {
        try
        {
            return read(file);
        }
        catch (InvalidDataException fault)
        {
            throw new AfsException($"{file}, {fault.Message}");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new AfsException($"ptserver's file {file} cannot be read by {Environment.UserName}: {fault.Message}");
        }
    }
}
