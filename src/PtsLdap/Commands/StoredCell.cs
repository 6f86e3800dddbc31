namespace PtsLdap.Commands;

/// <summary>Reads the cell for the commands that work on the store itself, and not through a server.</summary>
internal static class StoredCell
{
    /// <summary>
    /// Leaves out the memberships that have reached their end, because nobody removes them while no server runs.
    /// </summary>
    public static Cell LoadCellAsOfNow(this Database database)
    {
        var stored = database.Load().Cell;
        return stored.ExpireAt(TimeProvider.System.GetUtcNow().UtcDateTime).After;
    }
}
