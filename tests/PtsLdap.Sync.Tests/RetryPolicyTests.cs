using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using Polly.CircuitBreaker;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

public sealed class RetryPolicyTests : IDisposable
{
    private readonly PausingClock _time = new();
    private readonly CircuitBreakerManualControl _breaker = new();
    private readonly List<DateTimeOffset> _attempts = [];
    private readonly LogBook _log = new();
    private Task _running = Task.CompletedTask;

    [Fact]
    public async Task After_ten_failures_the_directory_is_left_alone_for_fifteen_seconds_and_then_tried_again()
    {
        StartFailing(failures: 11);

        await PassTimeUntilAsync(attempts: 12);

        var pauses = _attempts.Zip(_attempts.Skip(1), (earlier, later) => (later - earlier).TotalSeconds).ToList();
        Assert.All(pauses[..9], seconds => Assert.InRange(seconds, 0, 5.2));
        Assert.All(pauses[9..], seconds => Assert.InRange(seconds, 15, 20.2));
        await _running;
        Assert.Equal(11, _log.Lines.Count(line => line.EndsWith(" s. It is down.", StringComparison.Ordinal)));
        Assert.Equal(2, _log.Lines.Count(line => line.Contains("breaker is open", StringComparison.Ordinal)));
        Assert.Equal("Follow: the circuit breaker is closed again.", _log.Lines[^1]);
    }

    [Fact]
    public async Task Closing_the_breaker_ends_the_break()
    {
        StartFailing(failures: 10);
        await PassTimeUntilAsync(attempts: 10);

        await _breaker.CloseAsync();
        await PassTimeUntilAsync(attempts: 11);

        Assert.InRange((_attempts[10] - _attempts[9]).TotalSeconds, 0, 5.2);
        await _running;
    }

    public void Dispose() => _log.Dispose();

    private void StartFailing(int failures)
    {
        var policy = RetryPolicy.Build(Direction.Follow, _time, _breaker, _log);
        _running = policy.ExecuteAsync(_ => Attempt()).AsTask();

        ValueTask Attempt()
        {
            _attempts.Add(_time.GetUtcNow());
            return _attempts.Count > failures
                ? ValueTask.CompletedTask
                : throw new DirectoryFaultException("It is down.");
        }
    }

    private async Task PassTimeUntilAsync(int attempts)
    {
        await _time.Pauses.Reader.WaitToReadAsync();
        while (_attempts.Count < attempts)
        {
            _time.Advance(await _time.Pauses.Reader.ReadAsync());
            await Task.WhenAny(_running, _time.Pauses.Reader.WaitToReadAsync().AsTask());
        }
    }

    /// <summary>Tells of each pause once it has begun. The breaker's events come on a thread of their own.</summary>
    private sealed class PausingClock : FakeTimeProvider
    {
        public Channel<TimeSpan> Pauses { get; } = Channel.CreateUnbounded<TimeSpan>();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            Pauses.Writer.TryWrite(dueTime);
            return timer;
        }
    }
}
