using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Nodes;

/// <summary>A lease that stands in a stored value of its own.</summary>
public abstract class StoredLease(string topic, Cluster cluster, TimeProvider time) : Lease(cluster, time)
{
    private static readonly LeaseState NeverTaken = new(Holder: null, Beat: 0);

    private protected override LeaseState Read(CellContext context)
    {
        var ownTopic = topic;
        var json = context.KeyValues.Where(row => row.Topic == ownTopic).Select(row => row.Value).SingleOrDefault();
        return JsonSerializer.Deserialize<LeaseState>(json ?? "null") ?? NeverTaken;
    }

    private protected override bool TryReplace(CellContext context, LeaseState read, LeaseState next)
    {
        var ownTopic = topic;
        var readJson = JsonSerializer.Serialize(read);
        var nextJson = JsonSerializer.Serialize(next);
        if (read != NeverTaken)
        {
            var rows = context.KeyValues.Where(row => row.Topic == ownTopic && row.Value == readJson);
            return rows.ExecuteUpdate(update => update.SetProperty(row => row.Value, nextJson)) == 1;
        }

        try
        {
            context.Add(new KeyValueRow(topic, Item: 0, nextJson));
            return context.SaveChanges() == 1;
        }
        catch (DbUpdateException)
        {
            // Another node has inserted the row first, and the next lease must not try to insert it again.
            context.ChangeTracker.Clear();
            return false;
        }
    }
}
