using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web.Hosting;

/// <summary>
/// Creates the gauges just before HTTP begins to listen. They need the store, which may still be loading while the
/// routes are mapped.
/// </summary>
internal sealed class GaugeStartupFilter(IServiceProvider services) : IStartupFilter
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next)
    {
        _ = services.GetRequiredService<Metrics>();
        return next;
    }
}
