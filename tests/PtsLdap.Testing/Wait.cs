using System.Diagnostics;

namespace PtsLdap.Testing;

public static class Wait
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(
        int.Parse(
            Environment.GetEnvironmentVariable("PTSLDAP_TEST_PATIENCE") ?? "90",
            System.Globalization.CultureInfo.InvariantCulture
        )
    );

    /// <summary>Tries assertions until they hold. At the deadline, their failure is the test's.</summary>
    public static async Task Until(Action assertions, TimeSpan? deadline = null)
    {
        for (var (clock, pause) = (Stopwatch.StartNew(), 10); ; pause = Math.Min(250, pause * 2))
        {
            try
            {
                assertions();
                return;
            }
            catch (Xunit.Sdk.XunitException) when (clock.Elapsed < (deadline ?? Deadline))
            {
                await Task.Delay(pause);
            }
        }
    }
}
