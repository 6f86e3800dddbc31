namespace PtsLdap.Afs;

/// <summary>How a store begins and ends its time as the mirror of a ptserver's file.</summary>
public static class Shadow
{
    /// <summary>
    /// Makes sure that the store is this node's mirror. An empty store gets its first copy, as an import.
    /// </summary>
    /// <exception cref="AfsException">The file cannot be used, or the store is used for something else.</exception>
    public static void Begin(Database database, string file, string node, TimeProvider time)
    {
        var owner = ShadowMark.NodeOf(database);
        var importer = new Importer(database, time);
        if (owner is null && importer.IsInUse)
        {
            throw new AfsException(
                $"The store, {database.Place}, holds a cell that is no shadow, and mirroring would overwrite it. "
                    + "After a cut-over, take out --shadow and Afs.ShadowFile. For a new shadow, use an empty store."
            );
        }

        if (owner is not null && owner != node)
        {
            throw new AfsException(
                $"The node {owner} mirrors into this store. Two shadows would undo each other's work."
            );
        }

        // The file is read at every start, so that a wrong path stops the server at once.
        var copy = Read(file);
        if (owner is null)
        {
            var order = new ImportOrder(Path.GetFileName(file), Replace: false, OriginOf(copy), Report: _ => { })
            {
                ShadowNode = node,
            };
            importer.Import(copy.Contents.Cell, order);
        }
    }

    /// <summary>Journals the last differences, and makes the store one that may serve the cell.</summary>
    /// <exception cref="StoreException">The store is still a shadow's. This may be done again.</exception>
    public static async Task EndAsync(CellStore store, Cell final, Origin origin)
    {
        await MirrorAsync(store, final, origin).ConfigureAwait(false);
        await ShadowMark.RemoveAsync(store).ConfigureAwait(false);
    }

    internal static async Task MirrorAsync(CellStore store, Cell source, Origin origin)
    {
        foreach (var step in MirrorCommand.StepsTo(source))
        {
            var answer = await store.ExecuteAsync(step, origin).ConfigureAwait(false);
            if (answer.IsRefused(out var refusal))
            {
                throw new StoreException(store.Fault ?? refusal.Reason);
            }
        }
    }

    /// <summary>The file does not say who made a change, so the journal gives the label at which it was seen.</summary>
    internal static Origin OriginOf(PrdbCopy copy) => new(Caller.Superuser, Door.Import, $"ptserver at {copy.Label}");

    /// <exception cref="AfsException">The file cannot be used.</exception>
    internal static PrdbCopy Read(string file)
    {
        try
        {
            return PrdbCopy.Read(file);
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
