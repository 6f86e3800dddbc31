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

    [Theory]
    [InlineData("remove small ana", "terry")]
    [InlineData("add big ana", "terry")]
    [InlineData("delete ana", "terry")]
    [InlineData("add big small", "admin")]
    public void A_small_change_is_in_the_next_call_whatever_else_waits(string line, string causeOfLoad)
    {
        Add(Crowd, "delete big", causeOfLoad);
        Add(Crowd, "add small big", causeOfLoad);
        for (var n = 0; n < 300; n++)
        {
            Add(Crowd, $"remove big u{n}", "terry");
        }

        Add(Crowd, line, "admin");

        Assert.Contains(FlushTarget.Of(Crowd.Get("ana").Id), _queue.Take());
    }

    [Fact]
    public void A_large_change_ends_though_its_cause_and_another_never_stop()
    {
        Add(Crowd, "add small big", "admin");
        var unflushed = Crowd.MembersOf(Crowd.Get("big").Id).Select(FlushTarget.Of).ToHashSet();

        for (var call = 0; call < 100; call++)
        {
            Add(Crowd, "remove small ana", "admin");
            Add(Crowd, "remove small ana", "terry");
            unflushed.ExceptWith(_queue.Take());
            _queue.CompleteTaken();
        }

        Assert.Empty(unflushed);
    }

    [Fact]
    public void A_loop_over_a_large_group_costs_one_sweep_in_each_direction()
    {
        var nested = Crowd.After("add small big");
        for (var round = 0; round < 50; round++)
        {
            Add(Crowd, "add small big");
            Add(nested, "remove small big");
        }

        Assert.Equal(0, _queue.Measure().FlushedThrough);
        var sent = Drain().SelectMany(call => call).ToList();
        Assert.Equal(300, sent.Distinct().Count());
        Assert.InRange(sent.Count, 300, 600);
        Assert.Equal(new Backlog(0, FlushedThrough: 100, Since: null), _queue.Measure());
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

    private void Add(Cell cell, string line, string cause = "admin")
    {
        var decision = cell.CommandOf(line).Decide(cell, new Policy(), Caller.Superuser).Value;
        var from = _queue.Reached;
        _queue.Add(
            StaleCps.After(decision.Changes.ToLookup(_ => cause), decision.After, new Policy()),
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
