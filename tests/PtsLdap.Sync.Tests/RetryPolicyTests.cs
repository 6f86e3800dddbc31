using Microsoft.Extensions.Time.Testing;
using Polly.CircuitBreaker;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Tests;

public sealed class RetryPolicyTests
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(100);

    private readonly FakeTimeProvider _time = new();
    private readonly CircuitBreakerManualControl _breaker = new();
    private readonly List<DateTimeOffset> _attempts = [];

    [Fact]
    public async Task After_ten_failures_the_directory_is_left_alone_for_fifteen_seconds_and_then_tried_again()
    {
        var running = await StartFailingAsync(failures: 11);

        await PassTimeUntilAsync(attempts: 12);

        var pauses = _attempts.Zip(_attempts.Skip(1), (earlier, later) => (later - earlier).TotalSeconds).ToList();
        Assert.All(pauses[..9], seconds => Assert.InRange(seconds, 0, 5.2));
        Assert.All(pauses[9..], seconds => Assert.InRange(seconds, 15, 20.2));
        await running;
    }

    [Fact]
    public async Task Closing_the_breaker_ends_the_break()
    {
        var running = await StartFailingAsync(failures: 10);
        await PassTimeUntilAsync(attempts: 10);

        await _breaker.CloseAsync();
        await PassTimeUntilAsync(attempts: 11);

        Assert.InRange((_attempts[10] - _attempts[9]).TotalSeconds, 0, 5.2);
        await running;
    }

    /// <summary>Outside the test's own context, each timer goes on at once on the thread that moves the clock.</summary>
    private Task<Task> StartFailingAsync(int failures) =>
        Task.Factory.StartNew(
            () =>
                RetryPolicy
                    .Build(_time, _breaker)
                    .ExecuteAsync(_ =>
                    {
                        _attempts.Add(_time.GetUtcNow());
                        return _attempts.Count > failures
                            ? ValueTask.CompletedTask
                            : throw new DirectoryFaultException("It is down.");
                    })
                    .AsTask(),
            CancellationToken.None,
            TaskCreationOptions.None,
            TaskScheduler.Default
        );

    private Task PassTimeUntilAsync(int attempts) =>
        Task.Run(() =>
        {
            for (var steps = 0; _attempts.Count < attempts; steps++)
            {
                Assert.InRange(steps, 0, 2_000);
                _time.Advance(Step);
            }
        });
}
