using PtsLdap.Logging;
using PtsLdap.Storage.Journaling;
using Serilog.Events;

namespace PtsLdap.Tests;

public sealed class BulkChangesTests
{
    [Fact]
    public void A_flood_from_the_sync_hides_no_persons_change_and_not_the_next_minute()
    {
        var bulk = new BulkChanges();
        var row = new JournalRecord(
            Seq: 1,
            DateTime.UnixEpoch,
            JournalEvent.MemberAdded,
            new NamedId(null, "system:sync"),
            ChangeSource.Sync
        );

        var levels = Enumerable.Range(0, 5_000).Select(_ => bulk.LevelOf(row)).ToList();

        Assert.Equal(BulkChanges.MostPerMinute, levels.Count(level => level == LogEventLevel.Information));
        Assert.Equal(LogEventLevel.Information, bulk.LevelOf(row with { Source = ChangeSource.Rx }));
        Assert.Equal(LogEventLevel.Information, bulk.LevelOf(row with { Time = row.Time.AddMinutes(1) }));
    }
}
