namespace PtsLdap.Storage.Nodes;

// One of the servers that share a database, as its last heartbeat describes it.
// A summary here would become part of the released OpenAPI document.
/// <param name="Seen">Its last heartbeat, by its own clock.</param>
/// <param name="Audited">How far its audit log has come.</param>
public sealed record NodeInfo(string Name, DateTime Seen, long Version, long Audited, bool IsLeader, bool IsAlive);
