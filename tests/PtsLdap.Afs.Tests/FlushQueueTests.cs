using Microsoft.Extensions.Time.Testing;
using PtsLdap.Afs.Flushing.Calling;
using PtsLdap.Protection.Revocation;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Afs.Tests;

public sealed class FlushQueueTests
{
    private static readonly Cell Crowd = Cell.Initial.After(
        $"user ana; group big; group small; {string.Join("; ", Enumerable.Range(0, 300).Select(n => $"user u{n}; add big u{n}"))}; add small ana"
    );

    private readonly FakeTimeProvider _time = new();
    private readonly FlushQueue _queue;

    public FlushQueueTests() => _queue = new FlushQueue(default, _time);

    [Fact]
    public void A_single_removal_passes_a_mass_removal_and_that_passes_the_grants()
    {
        Add(Crowd, "user new");
        Add(Crowd, "delete big");
        Add(Crowd, "remove small ana");
        var sent = Drain().SelectMany(call => call).ToList();
        Assert.Equal(302, sent.Count);
        Assert.Equal(Crowd.Get("ana").Id.Value, sent[0].Value);
        Assert.Equal(EntryId.Anonymous.Value, sent[^1].Value);
    }

    [Fact]
    public void A_loop_over_a_large_group_queues_each_member_once()
    {
        var nested = Crowd.After("add small big");
        for (var round = 0; round < 50; round++)
        {
            Add(Crowd, "add small big");
            Add(nested, "remove small big");
        }

        Assert.Equal(new Backlog(300, FlushedThrough: 0, _time.GetUtcNow()), _queue.Measure());
        Assert.Equal(Enumerable.Repeat(10, 30), Drain().Select(call => call.Count));
    }

    [Fact]
    public void Each_target_is_flushed_again_later_and_only_then_does_the_place_move_on()
    {
        Add(Crowd, "remove small ana");
        Assert.Single(Drain());
        Assert.Equal(new Backlog(0, FlushedThrough: 1, Since: null), _queue.Measure());
        Assert.Equal(0, _queue.Place().Version);

        _time.Advance(FlushQueue.RepeatAfter);
        Assert.Single(Drain());
        Assert.Equal(1, _queue.Place().Version);
        _time.Advance(FlushQueue.RepeatAfter);
        Assert.Empty(Drain());
    }

    [Fact]
    public void A_change_during_a_call_gets_a_call_of_its_own()
    {
        Add(Crowd, "remove small ana");
        Assert.Single(_queue.Take());
        Add(Crowd, "add big ana");
        _queue.CompleteTaken();
        Assert.Equal(1, _queue.Measure().FlushedThrough);
        Assert.Single(Drain());
    }

    private void Add(Cell cell, string line)
    {
        var decision = cell.CommandOf(line).Decide(cell, new Policy(), Caller.Superuser).Value;
        var from = _queue.Reached;
        _queue.Add(
            StaleCps.After(decision.Changes, decision.After, new Policy()),
            from,
            new JournalPosition(from.Version + 1, Stamp: 7)
        );
    }

    private List<List<FlushTarget>> Drain()
    {
        var calls = new List<List<FlushTarget>>();
        while (_queue.Take() is { Count: > 0 } targets)
        {
            calls.Add(targets);
            _queue.CompleteTaken();
        }

        return calls;
    }
}
