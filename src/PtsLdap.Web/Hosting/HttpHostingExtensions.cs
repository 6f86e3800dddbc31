using PtsLdap.Storage.Hosting;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Hosting;

/// <summary>Puts HTTP on the Generic Host.</summary>
public static class HttpHostingExtensions
{
    /// <summary>
    /// Does what <see cref="WebServer.AddWebServer"/> does, and has the settings validated at the host's start. It takes
    /// the builder, since Kestrel is set up there. ASP.NET Core starts the listener after every other hosted service.
    /// </summary>
    public static void AddHttpListener(
        this WebApplicationBuilder builder,
        HttpSettings http,
        SignInSettings signIn,
        MetricsSettings metrics
    )
    {
        builder.AddWebServer(http, signIn, metrics);
        builder.Services.AddSettings(http, settings => settings.Problems());
        builder.Services.AddSettings(signIn, settings => settings.Problems());
        builder.Services.AddSettings(metrics, settings => settings.Problems());
    }
}
