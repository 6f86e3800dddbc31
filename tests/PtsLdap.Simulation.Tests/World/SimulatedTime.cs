using Microsoft.Extensions.Time.Testing;

namespace PtsLdap.Simulation.Tests.World;

/// <summary>Time that moves only when all work is done. So work takes no time, however slow the machine is.</summary>
internal sealed class SimulatedTime(Threads threads)
{
    private static readonly TimeSpan ShortestTick = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestTick = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan QuickAnswer = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestTask = TimeSpan.FromMinutes(2);

    private readonly FakeTimeProvider _time = new(DateTimeOffset.UtcNow);

    public DateTime Now => _time.GetUtcNow().UtcDateTime;

    public HostClock NewClock() => new(_time);

    /// <summary>The ticks grow, because most of what follows a step comes soon after it.</summary>
    /// <returns>Whether the condition has come true.</returns>
    public bool PassUntil(Func<bool> condition, TimeSpan limit)
    {
        var start = Now;
        threads.WaitUntilAllSleep();
        while (!condition())
        {
            var passed = Now - start;
            if (passed >= limit)
            {
                return false;
            }

            _time.Advance(TimeSpan.FromTicks(Math.Clamp(passed.Ticks / 2, ShortestTick.Ticks, LongestTick.Ticks)));
            threads.WaitUntilAllSleep();
        }

        return true;
    }

    public void Pass(TimeSpan length) => PassUntil(() => false, length);

    /// <summary>Lets as much time pass as the work waits for.</summary>
    public T Run<T>(Func<Task<T>> work)
    {
        var task = Task.Run(work);
        Assert.True(PassUntil(() => task.IsCompleted, LongestTask), "A call has not ended in two minutes.");
        return task.GetAwaiter().GetResult();
    }

    /// <summary>Like <see cref="Run{T}"/>, for a question. Most are answered at once, and leave no work to wait for.</summary>
    public T Ask<T>(Func<Task<T>> question)
    {
        var answer = Task.Run(question);
        return Task.WaitAny([answer], QuickAnswer) == 0 ? answer.GetAwaiter().GetResult() : Run(() => answer);
    }

    /// <inheritdoc cref="Run{T}"/>
    public void Run(Func<Task> work) =>
        Run(async () =>
        {
            await work();
            return true;
        });
}
