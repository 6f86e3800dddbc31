using System.Text.Json;
using System.Text.Json.Serialization;

namespace PtsLdap.Web;

/// <summary>Part of a list.</summary>
/// <param name="Next">The value of <c>after</c> that gives the next part; null at the end.</param>
public sealed record Page<T>(IReadOnlyList<T> Items, long? Next);

/// <param name="Membership">The number of a group's members, or of a user's groups.</param>
/// <param name="Administrator">Whether the entry is an administrator, whom no quota binds, as far as the caller may know.</param>
public sealed record EntryInfo(int Id, string Name, Party Owner, Party Creator, int Membership, string Flags, int GroupQuota, bool Administrator);

public sealed record Identity(int? Id, string Name, bool Administrator, string? Cell);

public sealed record NewUser(string Name, int? Id = null);

/// <param name="Owner">The owner's id; the caller if it is left out.</param>
public sealed record NewGroup(string Name, int? Owner = null, int? Id = null);

public sealed record NewName(string Name);

public sealed record NewOwner(int Owner);

public sealed record NewFields(string? Flags = null, int? GroupQuota = null);

public sealed record NewMaxIds(int? User = null, int? Group = null);

public sealed record NewToken(int User, long? LifetimeSeconds = null);

/// <param name="Plan">The id of the plan that was looked at. If it is left out, whatever is held is approved.</param>
public sealed record Approval(string? Plan = null);

/// <param name="Next">The value of <c>after</c> that gives the rows that follow, now or later.</param>
/// <param name="More">Whether there may be more rows now.</param>
public sealed record AuditPage(IReadOnlyList<JournalRecord> Items, long Next, bool More);

/// <summary>The parts of a problem that a client needs.</summary>
public sealed record Problem(int? Code, string? Detail);

/// <summary>Generated ahead of time, so that the command line starts without reflection.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(Page<Party>))]
[JsonSerializable(typeof(Page<EntryInfo>))]
[JsonSerializable(typeof(Identity))]
[JsonSerializable(typeof(MaxIds))]
[JsonSerializable(typeof(NewUser))]
[JsonSerializable(typeof(NewGroup))]
[JsonSerializable(typeof(NewName))]
[JsonSerializable(typeof(NewOwner))]
[JsonSerializable(typeof(NewFields))]
[JsonSerializable(typeof(NewMaxIds))]
[JsonSerializable(typeof(NewToken))]
[JsonSerializable(typeof(IssuedToken))]
[JsonSerializable(typeof(Page<TokenInfo>))]
[JsonSerializable(typeof(Approval))]
[JsonSerializable(typeof(AuditPage))]
[JsonSerializable(typeof(SyncStatus))]
[JsonSerializable(typeof(IReadOnlyList<PlanReport>))]
[JsonSerializable(typeof(Problem))]
public sealed partial class ApiJson : JsonSerializerContext;
