using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Following;

/// <summary>
/// Suspends the users whose accounts reach their end while the directory cannot be asked. Otherwise a poll does that.
/// </summary>
internal sealed class EndedAccounts(SyncStore store, TimeProvider time)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    // A poll that works has dealt with an end by then.
    private static readonly TimeSpan LeftToPolls = TimeSpan.FromSeconds(2);

    private volatile AccountCalendar _calendar = new();

    public void Watch(AccountCalendar calendar) => _calendar = calendar;

    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            var cell = store.Current.Cell;
            var ends = _calendar.DueAt(time.GetUtcNow().UtcDateTime - LeftToPolls).Where(turn => turn.IsEnd);

            // A command that is refused, as when the store is away, is made again in the next round.
            var commands = ends.SelectMany(end => SuspensionsFor(end, cell));
            await Task.WhenAll(commands.Select(command => store.Writer.ExecuteAsync(command, Origin.Sync)));
            await Task.Delay(Period, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static IEnumerable<Command> SuspensionsFor(AccountTurn end, Cell cell)
    {
        foreach (var user in cell.TiedTo(end.Uuid).Where(id => id.IsUser).Select(cell.Find).OfType<Entry>())
        {
            if (user.LinkOrMatch is { DepartureCause: null or DepartureCause.LeftFilter } link)
            {
                var wholeSecond = end.At.AddTicks(-(end.At.Ticks % TimeSpan.TicksPerSecond));
                var ended = link with
                {
                    Departed = link.Departed ?? wholeSecond,
                    DepartureCause = DepartureCause.Disabled,
                };
                yield return new IfUnchanged(user, user.SetLinkOrMatch(ended));
            }
        }
    }
}
