using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;
using PtsLdap.Features.Explaining;
using PtsLdap.Features.Flushing;
using PtsLdap.Features.History;
using PtsLdap.Features.Recovery;
using PtsLdap.Features.Reviews;
using PtsLdap.Features.Tokens;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Nodes;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Api;

/// <summary>
/// The JSON serializers of the API's bodies. They are generated at build time, so that the command line starts without
/// reflection.
/// </summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(Page<NamedId>))]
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
[JsonSerializable(typeof(IReadOnlyList<TokenInfo>))]
[JsonSerializable(typeof(RecoveryStatus))]
[JsonSerializable(typeof(Page<JournalRecord>))]
[JsonSerializable(typeof(ReplayRequest))]
[JsonSerializable(typeof(IReadOnlyList<ReplayStep>))]
[JsonSerializable(typeof(NewEnd))]
[JsonSerializable(typeof(Page<ExpiringMembership>))]
[JsonSerializable(typeof(Explanation))]
[JsonSerializable(typeof(FlushStatus))]
[JsonSerializable(typeof(Approval))]
[JsonSerializable(typeof(Resolution))]
[JsonSerializable(typeof(Page<NodeInfo>))]
[JsonSerializable(typeof(AuditPage))]
[JsonSerializable(typeof(GroupPublication))]
[JsonSerializable(typeof(SyncStatus))]
[JsonSerializable(typeof(IReadOnlyList<RunReport>))]
[JsonSerializable(typeof(IReadOnlyList<PlanReport>))]
[JsonSerializable(typeof(GroupLinkRequest))]
[JsonSerializable(typeof(IReadOnlyList<GroupLinkPreview>))]
[JsonSerializable(typeof(AdoptionRequest))]
[JsonSerializable(typeof(IReadOnlyList<AdoptionPreview>))]
[JsonSerializable(typeof(IReadOnlyList<Finding>))]
[JsonSerializable(typeof(AclImport))]
[JsonSerializable(typeof(AclPage<FolderRights>))]
[JsonSerializable(typeof(AclPage<StaleAcl>))]
[JsonSerializable(typeof(AclPage<UnusedGroup>))]
[JsonSerializable(typeof(AclPage<ScannedVolume>))]
[JsonSerializable(typeof(FolderCounts))]
[JsonSerializable(typeof(FolderAccess))]
[JsonSerializable(typeof(Page<ReviewStatus>))]
[JsonSerializable(typeof(IReadOnlyList<ReviewStatus>))]
[JsonSerializable(typeof(IReadOnlyList<ScheduledReview>))]
[JsonSerializable(typeof(ReviewList))]
[JsonSerializable(typeof(ReviewVerdict))]
[JsonSerializable(typeof(Problem))]
public sealed partial class ApiJson : JsonSerializerContext;
