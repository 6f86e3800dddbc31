using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace PtsLdap.Storage.Hosting;

/// <summary>
/// Checks the store's writer and replica. It asks the database each time, so when it says healthy, this node has
/// everything that was written before the check.
/// </summary>
internal sealed class StoreHealthCheck(CellStore store, WriteProbe probe) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        await store.RefreshAsync();
        if (!store.IsAway && !await probe.EndsInTimeAsync())
        {
            return HealthCheckResult.Unhealthy(
                "the store does not finish a write: reads are answered, and changes wait"
            );
        }

        if (store.Fault is null)
        {
            return HealthCheckResult.Healthy();
        }

        var readRefusal = await store.PrepareReadAsync();
        return HealthCheckResult.Unhealthy(
            readRefusal is null
                ? "the store fails: reads are answered from memory, and changes are refused"
                : "the store has been away for longer than Store.MaxStaleness: nothing is answered"
        );
    }
}
