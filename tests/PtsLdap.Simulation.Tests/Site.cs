using PtsLdap.Simulation.Tests.World;
using PtsLdap.Storage;

namespace PtsLdap.Simulation.Tests;

/// <summary>The nodes of one seed, what stands around them, and what has happened to them.</summary>
internal sealed class Site : IDisposable
{
    private readonly Random _random;
    private readonly DateTime _start;
    private readonly List<string> _history = [];
    private int _fetches;

    public Site(int seed, Surroundings surroundings)
    {
        Seed = seed;
        _random = new Random(seed);
        Store = surroundings.Store;
        Directory = surroundings.Directory;
        Store.Empty();
        Directory.Empty();
        Time = new SimulatedTime(surroundings.Threads);
        _start = Time.Now;
        DisturbedAt = Time.Now;
        FileServer = new CachingFileServer(NextToAsk, Time.NewClock());
        Nodes = [.. Store.Relays.Take(_random.Next(Surroundings.MaxNodes) + 1).Select(NewNode)];
    }

    public int Seed { get; }

    public SimulatedTime Time { get; }

    public SharedStore Store { get; }

    public CompanyDirectory Directory { get; }

    public CachingFileServer FileServer { get; }

    public IReadOnlyList<SimulatedNode> Nodes { get; }

    public Model Model { get; } = new();

    public IEnumerable<SimulatedNode> Running => Nodes.Where(node => node.IsRunning);

    public IEnumerable<SimulatedNode> Connected => Nodes.Where(node => node.IsConnected);

    /// <summary>The nodes that have answered from memory, and have not reached the store since.</summary>
    public HashSet<SimulatedNode> MayHaveMisled { get; } = [];

    /// <summary>When a fault last began or ended.</summary>
    public DateTime DisturbedAt { get; private set; }

    /// <summary>The steps, and between them what the nodes have logged.</summary>
    public string History => string.Join('\n', _history);

    public int Next(int limit) => _random.Next(limit);

    /// <summary>Gives null if there is none.</summary>
    public T? Pick<T>(IEnumerable<T> choices)
        where T : class
    {
        var list = choices.ToList();
        return list.Count == 0 ? null : list[Next(list.Count)];
    }

    public void Note(string line)
    {
        lock (_history)
        {
            _history.Add(FormattableString.Invariant($"{(Time.Now - _start).TotalSeconds, 7:0.00} {line}"));
        }
    }

    /// <summary>Just after an outage, a command may still be told that the store has failed.</summary>
    public void TryAsOperator(Func<Task> command)
    {
        try
        {
            Time.Run(command);
        }
        catch (StoreException fault)
        {
            Note(fault.Message);
        }
    }

    public void Disturb(string line, Action fault)
    {
        Note(line);
        fault();
        DisturbedAt = Time.Now;
        MayHaveMisled.UnionWith(Running.Where(node => node.IsCutOff));
        MayHaveMisled.ExceptWith(Connected);
    }

    public void Dispose()
    {
        Nodes.ToList().ForEach(node => node.Dispose());
        FileServer.Dispose();
    }

    private SimulatedNode NewNode(Relay toStore, int index)
    {
        var name = $"node{index + 1}";
        var log = new LogBook { OnLine = line => Note($"    {name} logs: {line}") };
        return new SimulatedNode(name, toStore, Directory.Settings, Time, log);
    }

    private SimulatedNode? NextToAsk()
    {
        var running = Running.ToList();
        return running.Count == 0 ? null : running[Interlocked.Increment(ref _fetches) % running.Count];
    }
}
