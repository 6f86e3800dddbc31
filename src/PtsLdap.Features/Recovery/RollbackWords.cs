using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Recovery;

/// <summary>Tells an administrator what a restore or a loss has done, in sentences.</summary>
internal static class RollbackWords
{
    public static List<string> OfRestore(RollbackDetails details, IdMargins margins, MaxIds maxIds, bool wentBack)
    {
        var lines = new List<string>();
        var margin = Math.Max(margins.Users, margins.Groups);
        if (margin > 0)
        {
            lines.Add(
                $"Ids may have been given out after the backup, so the counters have jumped by a margin of {margin}: "
                    + $"to {maxIds.User} for users, and {maxIds.Group} for groups. "
                    + "If you know the exact figures, give --max-user-id and --max-group-id."
            );
        }

        if (wentBack)
        {
            lines.AddRange(OfLoss(details));
            lines.Add("Once the server runs, see 'ptsldap recovery status'.");
        }

        return lines;
    }

    public static IEnumerable<string> OfLoss(RollbackDetails details)
    {
        if (details.LostRows > 0)
        {
            yield return $"Lost rows of the journal, kept so that they can be replayed: {details.LostRows}.";
            yield return details.RedidRemovals == true
                ? "Those that took rights away have been made again. Those that gave rights wait for a replay."
                : "Any rights that they took away are in force again, until a replay.";
        }

        if (details.IsComplete != true)
        {
            yield return "Changes may have been lost that nothing here remembers. "
                + "Any rights that those changes took away are in force again.";
        }

        if (details.TokensEnded > 0)
        {
            yield return $"Tokens that are ended, because they were or may have been revoked: {details.TokensEnded}.";
        }

        foreach (var warning in details.Warnings ?? [])
        {
            yield return warning;
        }
    }
}
