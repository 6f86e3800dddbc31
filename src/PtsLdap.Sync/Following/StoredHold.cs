using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Following;

/// <summary>
/// Keeps the removals that following holds. What is left of a plan that was partly mended may be too small to be held
/// anew, and must not go ahead because the server has restarted.
/// </summary>
internal static class StoredHold
{
    private const string Topic = "follow-hold";
    private const int RemovalsPerItem = 1_000;

    public static Hold? Load(StoreView store)
    {
        var parts = store
            .ReadValues(Topic)
            .OrderBy(item => item.Key)
            .Select(item => JsonSerializer.Deserialize<Part>(item.Value)!)
            .ToList();
        return parts.Count == 0 ? null : new Hold(parts[0].Reason, [.. parts.SelectMany(part => part.Removals)]);
    }

    public static Task SaveAsync(Hold? hold, Hold? stored, KeyValueStore values)
    {
        if (hold?.Summary.Id == stored?.Summary.Id)
        {
            return Task.CompletedTask;
        }

        var parts = (hold?.Steps ?? [])
            .Chunk(RemovalsPerItem)
            .Select(removals => JsonSerializer.Serialize(new Part(hold!.Reason, removals)))
            .ToList();
        var items = values.Read(Topic).Keys.Union(Enumerable.Range(0, parts.Count));
        return values.WriteAsync(items.Select(item => (Topic, item, parts.ElementAtOrDefault(item))));
    }

    private sealed record Part(string Reason, HeldRemoval[] Removals);
}
