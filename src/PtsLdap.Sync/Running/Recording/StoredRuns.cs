namespace PtsLdap.Sync.Running.Recording;

/// <summary>The latest runs of one direction, in the store. The leader adds to them, and every node reads the same.</summary>
internal sealed class StoredRuns(Direction direction, KeyValueStore values)
{
    public const int MaxKept = 500;

    private readonly string _topic = $"runs-{direction.ToString().ToLowerInvariant()}";
    private readonly HashSet<int> _unsaved = [];

    // The runs by their rising numbers. This is null until it has been read from the store.
    private volatile ImmutableSortedDictionary<int, RunReport>? _runs;

    /// <summary>Newest first.</summary>
    /// <exception cref="StoreException">They could not be read.</exception>
    public IEnumerable<RunReport> Read() => Load().Values.Reverse();

    /// <summary>Like <see cref="Read"/>, and gives none while the store is away.</summary>
    public IEnumerable<RunReport> TryRead()
    {
        try
        {
            return Read();
        }
        catch (StoreException)
        {
            return [];
        }
    }

    /// <param name="replacesNewest">Whether the run only repeats the newest one.</param>
    /// <exception cref="StoreException">The earlier runs could not be read.</exception>
    public void Add(RunReport run, bool replacesNewest)
    {
        var runs = Load();
        var newest = runs.Keys.LastOrDefault();
        var number = replacesNewest ? newest : newest + 1;
        _runs = runs.SetItem(number, run).Remove(number - MaxKept);
        _unsaved.UnionWith([number, number - MaxKept]);
    }

    /// <exception cref="StoreException">They were not written. The next call tries again.</exception>
    public async Task SaveAsync()
    {
        await values.WriteAsync(_unsaved.Select(number => (_topic, number, JsonOf(number))));
        _unsaved.Clear();
    }

    private string? JsonOf(int number) =>
        Load().TryGetValue(number, out var run) ? JsonSerializer.Serialize(run) : null;

    private ImmutableSortedDictionary<int, RunReport> Load()
    {
        if (_runs is null)
        {
            var stored = values
                .Read(_topic)
                .ToImmutableSortedDictionary(row => row.Key, row => JsonSerializer.Deserialize<RunReport>(row.Value)!);
            Interlocked.CompareExchange(ref _runs, stored, comparand: null);
        }

        return _runs;
    }
}
