namespace PtsLdap.Storage.Writing;

/// <summary>
/// Bounds what one ordinary user can ask of the writer. Removals are not counted: they must never wait, and nobody can
/// remove more than was added.
/// </summary>
internal sealed class CallerLimits(TimeProvider time)
{
    private const int MaxWaitingChanges = 200;

    // A command with this many additions or fewer is never refused for the earlier ones. So scripts of pts run as they
    // do against OpenAFS.
    private const int FewAdditions = 10;
    private const int AdditionsAtOnce = 10_000;
    private const int AdditionsPerSecond = 250;

    private static readonly TimeSpan Credit = TimeToPayFor(AdditionsAtOnce);

    // For each caller, when all their large commands are paid for, counted from this object's creation.
    private readonly Dictionary<string, TimeSpan> _paidAt = [];
    private readonly long _created = time.GetTimestamp();

    /// <summary>Counts a command. One that is larger than the credit is let in whole, and the next waits for it.</summary>
    /// <param name="waiting">How many of the caller's requests are in the writer's queue.</param>
    public Refusal? Admit(string caller, int waiting, int additions)
    {
        if (waiting >= MaxWaitingChanges)
        {
            return Refusal.TryLater($"You have {MaxWaitingChanges} changes waiting.", TimeSpan.FromSeconds(1));
        }

        if (additions <= FewAdditions)
        {
            return null;
        }

        var now = time.GetElapsedTime(_created);
        lock (_paidAt)
        {
            var owed = _paidAt.GetValueOrDefault(caller) - now;
            if (owed > Credit)
            {
                return Refusal.TryLater("You have added many members in a short time.", owed - Credit);
            }

            _paidAt[caller] = now + (owed > TimeSpan.Zero ? owed : TimeSpan.Zero) + TimeToPayFor(additions);
            return null;
        }
    }

    private static TimeSpan TimeToPayFor(int additions) => TimeSpan.FromSeconds((double)additions / AdditionsPerSecond);
}
