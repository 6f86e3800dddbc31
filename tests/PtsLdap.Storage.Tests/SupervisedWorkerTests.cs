using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Time.Testing;
using PtsLdap.Storage.Hosting;

namespace PtsLdap.Storage.Tests;

public sealed class SupervisedWorkerTests : IDisposable
{
    private readonly FakeTimeProvider _time = new();
    private readonly LogBook _log = new();
    private readonly ScriptedWorker _worker;

    public SupervisedWorkerTests() => _worker = new ScriptedWorker(_time, _log);

    [Fact]
    public async Task Work_that_keeps_failing_is_logged_and_restarted_after_a_pause_that_grows_to_a_minute()
    {
        _worker.Work = _ => throw new FormatException("It broke.");
        await _worker.StartAsync(CancellationToken.None);
        await PassTimeUntil(() => Assert.True(_log.Lines.Count >= 8));
        Assert.All([1, 2, 4, 8, 16, 32, 60, 60], (seconds, attempt) =>
            Assert.Matches($"restarted in {seconds} s.*FormatException: It broke", _log.Lines[attempt])
        );
        Assert.StartsWith("the test job has failed", _worker.Health.Description);
        await _worker.StopAsync(CancellationToken.None);
    }

    [Fact]
    public async Task Work_that_returns_early_is_unhealthy_until_it_has_done_its_job_again()
    {
        _worker.Work = stopping => _worker.Starts == 1 ? Task.CompletedTask : Task.Delay(Timeout.Infinite, stopping);
        await _worker.StartAsync(CancellationToken.None);
        await PassTimeUntil(() => Assert.True(_worker.RecoveryChecks >= 2));
        Assert.Contains("ended, though the server is not stopping", Assert.Single(_log.Lines));
        Assert.Equal(HealthStatus.Unhealthy, _worker.Health.Status);

        _worker.HasDoneItsJob = true;
        await PassTimeUntil(() => Assert.Equal(HealthStatus.Healthy, _worker.Health.Status));
        await _worker.StopAsync(CancellationToken.None);
        Assert.Equal("The test job works again.", _log.Lines[^1]);
    }

    [Fact]
    public async Task A_stop_during_the_pause_runs_the_work_once_more()
    {
        _worker.Work = _ => throw new FormatException("It broke.");
        await _worker.StartAsync(CancellationToken.None);
        await Wait.Until(() => Assert.Single(_log.Lines));
        await _worker.StopAsync(CancellationToken.None);
        Assert.Equal(2, _worker.Starts);
        Assert.StartsWith("The test job failed while the server was stopping.", _log.Lines[^1]);
    }

    public void Dispose() => _worker.Dispose();

    private Task PassTimeUntil(Action assertions) =>
        Wait.Until(() =>
        {
            _time.Advance(TimeSpan.FromMinutes(1));
            assertions();
        });

    private sealed class ScriptedWorker(TimeProvider time, LogBook log) : SupervisedWorker("test job", time, log)
    {
        public Func<CancellationToken, Task> Work { get; set; } = _ => Task.CompletedTask;

        public bool HasDoneItsJob { get; set; }

        public int Starts { get; private set; }

        public int RecoveryChecks { get; private set; }

        public HealthCheckResult Health => CheckHealthAsync(new HealthCheckContext()).Result;

        protected override Task RunAsync(bool isRestart, CancellationToken stopping)
        {
            Starts++;
            return Work(stopping);
        }

        protected override bool HasRecovered()
        {
            RecoveryChecks++;
            return HasDoneItsJob;
        }
    }
}
