using PtsLdap.Storage.Nodes;

namespace PtsLdap.Storage.Tables;

/// <summary>A process that may be answering reads without asking the database. See <see cref="ReadLease"/>.</summary>
/// <param name="Stamp">A random number that stands for the process.</param>
/// <param name="Version">A version that it has at least.</param>
internal sealed record ReadLeaseRow(long Stamp, long Version);
