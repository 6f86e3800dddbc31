using PtsLdap.Storage.Nodes;

namespace PtsLdap.Afs.Flushing.Following;

/// <summary>
/// Watches for nodes that may give old answers. A node that reaches the database asks it before each answer. One whose
/// heartbeats have stopped is either dead, or answers from memory, and nobody can tell which.
/// </summary>
/// <remarks>
/// So a flush is not held back, or one dead node would stop every removal. But it counts only once every node would
/// give the new answer: when a silent node is back, or its memory is too old to be used, its changes are flushed again.
/// </remarks>
internal sealed class SilentNodes(Cluster cluster, Journal journal, TimeSpan maxStaleness, TimeProvider time)
{
    // A node beats once a second. A shorter absence is covered by the repeat of each flush.
    private static readonly TimeSpan SilentAfter = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ClockMargin = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, SeenBeat> _heartbeats = [];
    private List<NodeInfo> _beating = [];
    private long _lastRead = time.GetTimestamp();

    /// <summary>For each silent node, the last position that it is known to have.</summary>
    public IReadOnlyDictionary<string, JournalPosition> Positions { get; private set; } =
        new Dictionary<string, JournalPosition>();

    /// <summary>Reads the heartbeats.</summary>
    /// <returns>The positions of the nodes that were silent, and can no longer give an old answer.</returns>
    /// <exception cref="StoreException">The store cannot be read.</exception>
    public List<JournalPosition> Update()
    {
        var positions = new Dictionary<string, JournalPosition>();
        var beating = new List<NodeInfo>();
        foreach (var node in cluster.Nodes().Where(node => node.Name != cluster.Node))
        {
            if (!IsSilent(node))
            {
                beating.Add(node);
            }
            else if (MayStillAnswer(node))
            {
                positions[node.Name] = Positions.TryGetValue(node.Name, out var known) ? known : PositionOf(node);
            }
        }

        var ended = Positions.Where(node => !positions.ContainsKey(node.Key)).Select(node => node.Value).ToList();
        // While this node could not read the heartbeats, any other may have been silent.
        if (time.GetElapsedTime(_lastRead) > SilentAfter)
        {
            ended.AddRange(_beating.Select(PositionOf));
        }

        Positions = positions;
        _beating = beating;
        _lastRead = time.GetTimestamp();
        return ended;
    }

    /// <summary>No clocks are compared: a node is silent if this one has seen its heartbeat stand still.</summary>
    private bool IsSilent(NodeInfo node)
    {
        if (!_heartbeats.TryGetValue(node.Name, out var last) || last.Written != node.Seen)
        {
            last = new SeenBeat(node.Seen, FirstRead: time.GetTimestamp());
            _heartbeats[node.Name] = last;
        }

        return time.GetElapsedTime(last.FirstRead) > SilentAfter;
    }

    private bool MayStillAnswer(NodeInfo node) => time.GetUtcNow().UtcDateTime - node.Seen - ClockMargin < maxStaleness;

    private JournalPosition PositionOf(NodeInfo node) =>
        node.Version == 0 ? default : journal.PositionOf(node.Version) ?? JournalPlaces.Unknown;

    private readonly record struct SeenBeat(DateTime Written, long FirstRead);
}
