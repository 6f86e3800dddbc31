namespace PtsLdap.Rx;

/// <summary>The connections of one standing, least recently heard first, and the memory that they hold.</summary>
internal sealed class ConnectionPool(Quota quota)
{
    // How far to look for a connection that can be closed without breaking a call.
    private const int EvictionSearch = 64;

    private readonly LinkedList<Connection> _all = [];
    private readonly Dictionary<uint, Peer> _peers = [];

    public Quota Quota => quota;

    public long Bytes { get; private set; }

    public Connection? Oldest => _all.First?.Value;

    /// <summary>Null if there is no room, and none can be made by closing an idle connection.</summary>
    public Slot? Admit(Connection connection)
    {
        var crowd =
            _peers.GetValueOrDefault(connection.Route.Address) is { } known
            && known.Connections.Count >= quota.ConnectionsPerPeer
                ? known.Connections
            : _all.Count >= quota.Connections ? _all
            : null;
        if (crowd is not null)
        {
            if (crowd.Take(EvictionSearch).FirstOrDefault(other => other.IsIdle) is not { } idle)
            {
                return null;
            }

            idle.Close();
        }

        var peer = _peers.TryGetValue(connection.Route.Address, out var same)
            ? same
            : _peers[connection.Route.Address] = new Peer();
        return new Slot(this, peer, connection);
    }

    /// <summary>One connection's place in a pool.</summary>
    internal sealed class Slot(ConnectionPool pool, Peer peer, Connection connection)
    {
        private readonly LinkedListNode<Connection> _inAll = pool._all.AddLast(connection);
        private readonly LinkedListNode<Connection> _inPeer = peer.Connections.AddLast(connection);
        private long _bytes;

        public Quota Quota => pool.Quota;

        public void Touch()
        {
            MoveLast(pool._all, _inAll);
            MoveLast(peer.Connections, _inPeer);
        }

        /// <summary>Charges bytes to the quota if they fit; gives them back if the number is negative.</summary>
        public bool TryCharge(long bytes)
        {
            if (bytes > 0 && (pool.Bytes + bytes > Quota.Bytes || peer.Bytes + bytes > Quota.BytesPerPeer))
            {
                return false;
            }

            Charge(bytes);
            return true;
        }

        public void Charge(long bytes) =>
            (_bytes, peer.Bytes, pool.Bytes) = (_bytes + bytes, peer.Bytes + bytes, pool.Bytes + bytes);

        public void Leave()
        {
            Charge(-_bytes);
            pool._all.Remove(_inAll);
            peer.Connections.Remove(_inPeer);
            if (peer.Connections.Count == 0)
            {
                pool._peers.Remove(connection.Route.Address);
            }
        }

        private static void MoveLast(LinkedList<Connection> list, LinkedListNode<Connection> node)
        {
            list.Remove(node);
            list.AddLast(node);
        }
    }

    internal sealed class Peer
    {
        public LinkedList<Connection> Connections { get; } = [];

        public long Bytes { get; set; }
    }
}
