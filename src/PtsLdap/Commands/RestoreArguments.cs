using System.CommandLine;
using PtsLdap.Features.Recovery;

namespace PtsLdap.Commands;

/// <summary>The options of <c>ptsldap import</c> that say what happened after a backup was taken.</summary>
internal sealed class RestoreArguments
{
    private readonly Option<string> _audit = new("--audit")
    {
        Description = "For a backup: a folder with the audit files that were written after it.",
        HelpName = "DIR",
    };

    private readonly Option<int?> _maxUserId = new("--max-user-id")
    {
        Description = "For a backup: the last 'pts listmax' of users, so that the counter need not jump.",
        HelpName = "ID",
    };

    private readonly Option<int?> _maxGroupId = new("--max-group-id")
    {
        Description = "For a backup: the same for groups. It is negative.",
        HelpName = "ID",
    };

    private readonly Option<bool> _keepTokens = new("--keep-tokens")
    {
        Description = "For a backup: keep its tokens, even though some may have been revoked after it was taken.",
    };

    public IEnumerable<Option> All => [_audit, _maxUserId, _maxGroupId, _keepTokens];

    public RestoreOptions Read(CommandCall call)
    {
        var options = new RestoreOptions(call.Data.NodeFiles)
        {
            AuditFolder = call.ValueOf(_audit),
            MaxUserId = call.ValueOf(_maxUserId),
            MaxGroupId = call.ValueOf(_maxGroupId),
            KeepTokens = call.ValueOf(_keepTokens),
        };
        if (options.MaxUserId < 0 || options.MaxGroupId > 0)
        {
            throw new UserException("--max-user-id cannot be negative, nor --max-group-id positive.");
        }

        if (options.AuditFolder is { } folder && !Directory.Exists(folder))
        {
            throw new UserException($"{folder} is not a folder. Give --audit the folder that holds the files.");
        }

        return options;
    }
}
