using System.Text.Json;
using System.Text.Json.Serialization;

namespace PtsLdap.Web;

/// <summary>Part of a list.</summary>
/// <param name="Next">The value of <c>after</c> that gives the next part; null at the end.</param>
public sealed record Page<T>(IReadOnlyList<T> Items, long? Next);

/// <param name="Membership">The number of a group's members, or of a user's groups.</param>
/// <param name="Administrator">Whether the entry is an administrator, whom no quota binds, as far as the caller may know.</param>
/// <param name="Link">The directory entry that it follows. A user's is shown only to that user and to administrators.</param>
public sealed record EntryInfo(
    int Id,
    string Name,
    Party Owner,
    Party Creator,
    int Membership,
    string Flags,
    int GroupQuota,
    bool Administrator,
    LinkInfo? Link
);

public sealed record LinkInfo(string Dn, DateTime? Departed, bool Contested);

public sealed record Identity(
    int? Id,
    string Name,
    bool Administrator,
    string? Cell,
    bool OffersKerberos,
    bool OffersPasswords
);

public sealed record NewUser(string Name, int? Id = null);

/// <param name="Owner">The owner's id; the caller if it is left out.</param>
public sealed record NewGroup(string Name, int? Owner = null, int? Id = null);

public sealed record NewName(string Name);

public sealed record NewOwner(int Owner);

public sealed record NewFields(string? Flags = null, int? GroupQuota = null);

public sealed record NewMaxIds(int? User = null, int? Group = null);

public sealed record NewToken(int User, long? LifetimeSeconds = null, bool Link = false);

/// <summary>Both are left out to sign in with Kerberos.</summary>
public sealed record NewSession(string? User = null, string? Password = null);

/// <param name="Group">The last name, or the id, of a deleted group.</param>
/// <param name="Name">Another name for it.</param>
public sealed record Restoration(string Group, string? Name = null);

/// <param name="Plan">The id of the plan that was looked at. If it is left out, whatever is held is approved.</param>
public sealed record Approval(string? Plan = null);

public sealed record Resolution(Verdict Verdict, IReadOnlyList<int> Entries);

/// <param name="Next">The value of <c>after</c> that gives the rows that follow, now or later.</param>
/// <param name="More">Whether there may be more rows now.</param>
public sealed record AuditPage(IReadOnlyList<JournalRecord> Items, long Next, bool More);

/// <summary>The parts of a problem that a client needs.</summary>
public sealed record Problem(int? Code, string? Detail, string? Dn);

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
[JsonSerializable(typeof(NewSession))]
[JsonSerializable(typeof(Restoration))]
[JsonSerializable(typeof(PastMembership))]
[JsonSerializable(typeof(IssuedToken))]
[JsonSerializable(typeof(Page<TokenInfo>))]
[JsonSerializable(typeof(Approval))]
[JsonSerializable(typeof(Resolution))]
[JsonSerializable(typeof(Page<NodeInfo>))]
[JsonSerializable(typeof(AuditPage))]
[JsonSerializable(typeof(SyncStatus))]
[JsonSerializable(typeof(IReadOnlyList<PlanReport>))]
[JsonSerializable(typeof(Problem))]
public sealed partial class ApiJson : JsonSerializerContext;
