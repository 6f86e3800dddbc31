using Microsoft.Extensions.Diagnostics.HealthChecks;
using PtsLdap.Storage.Hosting;

namespace PtsLdap.Web.Hosting;

/// <summary>Answers /readyz: "ready", or 503 and a line for each health check that fails.</summary>
internal static class ReadinessEndpoint
{
    public static async Task<IResult> AnswerAsync(HealthCheckService health)
    {
        var report = await health.CheckHealthAsync(check => check.Tags.Contains(HostingExtensions.ReadinessTag));
        if (report.Status == HealthStatus.Healthy)
        {
            return Results.Text("ready\n", statusCode: StatusCodes.Status200OK);
        }

        var lines = report
            .Entries.Values.Where(check => check.Status != HealthStatus.Healthy)
            .Select(check => $"{check.Description}\n");
        return Results.Text(string.Concat(lines), statusCode: StatusCodes.Status503ServiceUnavailable);
    }
}
