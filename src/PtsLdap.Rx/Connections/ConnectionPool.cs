namespace PtsLdap.Rx.Connections;

/// <summary>
/// The connections that share one <see cref="Connections.Quota"/>, and the memory that they hold. Each list of connections
/// begins with the one that has been silent longest.
/// </summary>
internal sealed class ConnectionPool(Quota quota)
{
    // This bounds the search for a connection that can be closed without breaking a call.
    private const int MaxEvictionCandidates = 64;

    private readonly LinkedList<Connection> _connections = [];
    private readonly Dictionary<uint, Peer> _peersByAddress = [];

    public Quota Quota => quota;

    public long Bytes { get; private set; }

    /// <summary>Returns null if there is no room, and none can be made by closing an idle connection.</summary>
    public Slot? Admit(Connection connection)
    {
        var address = connection.Route.Address;
        if (!TryMakeRoom(address))
        {
            return null;
        }

        if (!_peersByAddress.TryGetValue(address, out var peer))
        {
            peer = new Peer();
            _peersByAddress[address] = peer;
        }

        return new Slot(this, peer, connection);
    }

    public void CloseTimedOutConnections(TimeSpan now)
    {
        // Closing a connection removes it from the list.
        while (_connections.First is { } oldest)
        {
            var silence = now - oldest.Value.LastHeard;
            if (silence <= quota.IdleTimeout)
            {
                return;
            }

            oldest.Value.Close();
        }
    }

    private static bool TryCloseIdleConnection(LinkedList<Connection> connections)
    {
        var idle = connections.Take(MaxEvictionCandidates).FirstOrDefault(connection => connection.IsIdle);
        if (idle is null)
        {
            return false;
        }

        idle.Close();
        return true;
    }

    /// <summary>A peer that has reached its own limit can displace only its own connections.</summary>
    private bool TryMakeRoom(uint address)
    {
        var peer = _peersByAddress.GetValueOrDefault(address);
        if (peer is not null && peer.Connections.Count >= quota.ConnectionsPerPeer)
        {
            return TryCloseIdleConnection(peer.Connections);
        }

        if (_connections.Count >= quota.Connections)
        {
            return TryCloseIdleConnection(_connections);
        }

        return true;
    }

    /// <summary>One connection's place in a pool, and the memory that is charged to it.</summary>
    internal sealed class Slot
    {
        private readonly ConnectionPool _pool;
        private readonly Peer _peer;
        private readonly uint _address;
        private readonly LinkedListNode<Connection> _nodeInPool;
        private readonly LinkedListNode<Connection> _nodeInPeer;
        private long _bytes;

        public Slot(ConnectionPool pool, Peer peer, Connection connection)
        {
            _pool = pool;
            _peer = peer;
            _address = connection.Route.Address;
            _nodeInPool = pool._connections.AddLast(connection);
            _nodeInPeer = peer.Connections.AddLast(connection);
        }

        public Quota Quota => _pool.Quota;

        public void MarkRecentlyUsed()
        {
            MoveToEnd(_pool._connections, _nodeInPool);
            MoveToEnd(_peer.Connections, _nodeInPeer);
        }

        /// <summary>Charges bytes to the quota if they fit. A negative number gives bytes back.</summary>
        public bool TryCharge(long bytes)
        {
            var exceedsPoolQuota = _pool.Bytes + bytes > Quota.Bytes;
            var exceedsPeerQuota = _peer.Bytes + bytes > Quota.BytesPerPeer;
            if (bytes > 0 && (exceedsPoolQuota || exceedsPeerQuota))
            {
                return false;
            }

            Charge(bytes);
            return true;
        }

        public void Charge(long bytes)
        {
            _bytes += bytes;
            _peer.Bytes += bytes;
            _pool.Bytes += bytes;
        }

        /// <summary>Takes the connection out of the pool, and gives back all that is charged to it.</summary>
        public void Release()
        {
            Charge(-_bytes);
            _pool._connections.Remove(_nodeInPool);
            _peer.Connections.Remove(_nodeInPeer);
            if (_peer.Connections.Count == 0)
            {
                _pool._peersByAddress.Remove(_address);
            }
        }

        private static void MoveToEnd(LinkedList<Connection> list, LinkedListNode<Connection> node)
        {
            list.Remove(node);
            list.AddLast(node);
        }
    }

    /// <summary>The pool's connections from one address, and the memory that they hold.</summary>
    internal sealed class Peer
    {
        public LinkedList<Connection> Connections { get; } = [];

        public long Bytes { get; set; }
    }
}
