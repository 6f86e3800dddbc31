using System.Data;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Writing;

/// <summary>What became of a batch whose transaction ended with a fault.</summary>
internal enum CommitOutcome
{
    Written,
    NotWritten,

    /// <summary>The database stayed away for too long to tell, or its synchronous standby did.</summary>
    Unknown,
}

/// <summary>Finds out whether a commit was written, when it was sent and the database gave no answer.</summary>
internal static class UnansweredCommit
{
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(200);

    /// <param name="position">The last row of the journal that the commit writes.</param>
    public static CommitOutcome FindOutcome(Database database, JournalPosition position)
    {
        var started = database.Time.GetTimestamp();
        while (database.Time.GetElapsedTime(started) < GiveUpAfter)
        {
            try
            {
                var isWritten = database.Read(context => IsDurablyInJournal(context, position));
                return isWritten ? CommitOutcome.Written : CommitOutcome.NotWritten;
            }
            catch (Exception)
            {
                // The database is not back yet. No fault may leave here, because it would end the writer's thread.
                database.Time.Sleep(RetryPause);
            }
        }

        return CommitOutcome.Unknown;
    }

    private static bool IsDurablyInJournal(CellContext context, JournalPosition position)
    {
        // Getting the lock shows that the lost transaction has ended, or has not begun. The fence keeps it from
        // beginning.
        var isServer = context is ServerContext;
        using var transaction = context.Database.BeginTransaction(
            isServer ? IsolationLevel.ReadCommitted : IsolationLevel.Unspecified
        );
        context.Cell.ExecuteUpdate(update => update.SetProperty(row => row.Fence, row => row.Fence + 1));
        var isInJournal = Journal.Holds(context, position);

        // The primary's own rows prove nothing. But a standby that confirms this commit has every earlier one too.
        // SQLite has no standby, and no commit on its way, and may have no room for another.
        if (isServer)
        {
            context.CommitDurably(transaction.Commit);
        }

        return isInJournal;
    }
}
