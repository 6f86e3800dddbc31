using Microsoft.Extensions.Time.Testing;

namespace PtsLdap.Storage.Tests;

public sealed class WorkerTests : IDisposable
{
    private readonly FakeTimeProvider _time = new();
    private readonly LogBook _log = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly ScriptedWorker _worker;

    public WorkerTests() => _worker = new ScriptedWorker(_time, _log);

    [Fact]
    public async Task A_defect_is_logged_once_and_tried_again_after_a_pause_that_grows_to_a_minute()
    {
        _worker.Fails = new FormatException("It broke.");
        _ = _worker.RunAsync(_stop.Token);

        foreach (var seconds in new[] { 1, 2, 4, 8, 16, 32, 60, 60 })
        {
            await AssertNextRoundComesAfterAsync(seconds);
        }

        Assert.Matches("The test job has failed.*FormatException: It broke", Assert.Single(_log.Lines));
        Assert.StartsWith("the test job has failed", _worker.Findings().Single().NotReady);
    }

    [Fact]
    public async Task An_outage_is_tried_every_second_and_fails_the_check_but_leaves_the_node_in_service()
    {
        _worker.Fails = new IOException("The disk is full.");
        _ = _worker.RunAsync(_stop.Token);
        await AssertNextRoundComesAfterAsync(seconds: 1);
        await AssertNextRoundComesAfterAsync(seconds: 1);

        Assert.Equal(Finding.Failure("test job", Assert.Single(_log.Lines)), _worker.Findings().Single());

        _worker.Fails = null;
        await AssertNextRoundComesAfterAsync(seconds: 1);
        Assert.True(_worker.Findings().Single().IsWell);
        Assert.Equal("The test job works again.", _log.Lines[^1]);
    }

    [Fact]
    public async Task A_stop_during_the_pause_still_finishes_the_work()
    {
        _worker.Fails = new FormatException("It broke.");
        var running = _worker.RunAsync(_stop.Token);

        await _stop.CancelAsync();
        await running;

        Assert.True(_worker.HasFinished);
    }

    public void Dispose() => _stop.Dispose();

    /// <summary>The clock is moved on another thread, so that its timers go on at once, and not in the test's context.</summary>
    private async Task AssertNextRoundComesAfterAsync(int seconds)
    {
        var rounds = _worker.Rounds;
        await Task.Run(() => _time.Advance(TimeSpan.FromSeconds(seconds - 0.01)));
        Assert.Equal(rounds, _worker.Rounds);
        await Task.Run(() => _time.Advance(TimeSpan.FromSeconds(0.01)));
        Assert.Equal(rounds + 1, _worker.Rounds);
    }

    private sealed class ScriptedWorker(TimeProvider time, LogBook log)
        : Worker("test job", TimeSpan.FromHours(1), time, log)
    {
        public Exception? Fails { get; set; }

        public int Rounds { get; private set; }

        public bool HasFinished { get; private set; }

        protected override Task WorkAsync(CancellationToken stopping)
        {
            Rounds++;
            return Fails is null ? Task.CompletedTask : Task.FromException(Fails);
        }

        protected override Task FinishAsync()
        {
            HasFinished = true;
            return Task.CompletedTask;
        }
    }
}
