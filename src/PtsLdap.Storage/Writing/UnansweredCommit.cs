using System.Diagnostics;

namespace PtsLdap.Storage;

/// <summary>What became of a batch whose transaction ended with a fault.</summary>
internal enum CommitOutcome
{
    Written,
    NotWritten,

    /// <summary>The database stayed away for too long to tell.</summary>
    Unknown,
}

/// <summary>Finds out whether a commit was written, when it was sent and the database gave no answer.</summary>
internal static class UnansweredCommit
{
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(200);

    public static CommitOutcome FindOutcome(Database database, Batch batch)
    {
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < GiveUpAfter)
        {
            try
            {
                var isWritten = database.Read(context => IsInJournal(context, batch));
                return isWritten ? CommitOutcome.Written : CommitOutcome.NotWritten;
            }
            catch (StoreException)
            {
                // The database is not back yet.
                Thread.Sleep(RetryPause);
            }
        }

        return CommitOutcome.Unknown;
    }

    private static bool IsInJournal(CellContext context, Batch batch)
    {
        // Getting the lock shows that the lost transaction has ended, one way or the other.
        using var transaction = context.Database.BeginTransaction();
        context.LockCell();
        return Journal.Holds(context, batch.Result.Mark);
    }
}
