namespace PtsLdap.Features.Flushing;

/// <summary>How far the file servers have been told of the changes.</summary>
/// <param name="Node">The node that flushes, or null if none does.</param>
/// <param name="Time">When that node made this report.</param>
/// <param name="Problems">Why some file server may be missed, or may fetch an old answer.</param>
/// <param name="Notes">What is passed over, and cannot be helped.</param>
public sealed record FlushStatus(
    string? Node,
    DateTime Time,
    IReadOnlyList<FileServerStatus> Servers,
    IReadOnlyList<string> Problems,
    IReadOnlyList<string> Notes
)
{
    /// <summary>Whether every file server has been found, and has answered its latest call.</summary>
    public bool IsWell => Node is not null && Problems.Count == 0 && Servers.All(server => server.IsUp);
}

/// <summary>One file server.</summary>
/// <param name="Addresses">The lowest comes first, and names the server.</param>
/// <param name="IsUp">Whether its latest call has succeeded.</param>
/// <param name="FlushedThrough">The last row of the journal whose flushes it has all had.</param>
/// <param name="Waiting">How many users and machines it has yet to flush.</param>
/// <param name="LagSeconds">For how long the oldest of them has waited.</param>
/// <param name="LastError">It stays after the server has recovered.</param>
public sealed record FileServerStatus(
    IReadOnlyList<string> Addresses,
    bool IsUp,
    long FlushedThrough,
    long RowsBehind,
    int Waiting,
    double LagSeconds,
    DateTime? LastAnswer,
    string? LastError,
    DateTime? LastErrorTime
)
{
    /// <summary>One of: failing, untried, behind, flushed.</summary>
    public string State
    {
        get
        {
            if (!IsUp)
            {
                return LastError is null ? "untried" : "failing";
            }

            return RowsBehind > 0 || Waiting > 0 ? "behind" : "flushed";
        }
    }
}
