namespace PtsLdap.Sync.Running;

/// <summary>What planning reads of the store. It can be had without opening the store as a server does.</summary>
/// <param name="ReadValues">Gives the stored values of one topic.</param>
/// <param name="Journal">Is asked only about a position that a stored value holds.</param>
internal sealed record StoreView(
    Snapshot Current,
    Policy Policy,
    Func<string, Dictionary<int, string>> ReadValues,
    Journal Journal
)
{
    /// <summary>Reads a store that no server need have open. One that does not exist reads as a new cell.</summary>
    public static StoreView Of(Database database, Policy policy, TimeProvider time)
    {
        if (!database.Exists)
        {
            return new StoreView(new Snapshot(Cell.Initial, default), policy, _ => [], new Journal(database));
        }

        // While no server runs, nobody removes the memberships that reach their end.
        var stored = database.LoadOfAnyVersion();
        var cell = stored.Cell.ExpireAt(time.GetUtcNow().UtcDateTime).After;
        return new StoreView(new Snapshot(cell, stored.Position), policy, database.ReadValues, new Journal(database));
    }
}
