using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.SignIn;

/// <summary>Sets up ASP.NET Core's authentication, authorization, cookies and anti-forgery.</summary>
internal static class SignInServices
{
    public const string AuditorsPolicy = "Auditors";

    private const string AnyScheme = "Any";

    public static void AddSignIn(this IServiceCollection services, SignInSettings settings, HttpSettings http)
    {
        services.AddSingleton(settings);
        services.AddSingleton<FailureLimits>();
        services.AddSingleton<CredentialVerifier>();
        services.AddSingleton<BrowserSessions>();
        services
            .AddAuthentication(AnyScheme)
            .AddPolicyScheme(AnyScheme, displayName: null, any => any.ForwardDefaultSelector = SchemeFor)
            .AddScheme<AuthenticationSchemeOptions, AuthorizationHeaderHandler>(
                AuthorizationHeaderHandler.SchemeName,
                configureOptions: null
            )
            .AddCookie(BrowserSessions.SchemeName, session =>
            {
                session.Cookie.Name = Cookies.Session;
                session.SlidingExpiration = false;
                session.EventsType = typeof(BrowserSessions);
            });
        services.AddAuthorizationBuilder().AddPolicy(AuditorsPolicy, policy => policy.RequireAssertion(IsAuditor));
        services.AddSingleton<IAuthorizationMiddlewareResultHandler, RefusingResultHandler>();
        services.AddAntiforgery(forms =>
        {
            forms.FormFieldName = AntiForgery.FieldName;
            forms.HeaderName = null;
            forms.Cookie.Name = Cookies.Visitor;
            forms.Cookie.SameSite = SameSiteMode.Lax;
        });
        services.AddCookiePolicy(cookies =>
        {
            cookies.OnAppendCookie = cookie =>
                cookie.CookieOptions.Secure = Cookies.MustBeSecure(cookie.Context.Request, http);
            cookies.OnDeleteCookie = cookie =>
                cookie.CookieOptions.Secure = Cookies.MustBeSecure(cookie.Context.Request, http);
        });
        AddCookieKey(services);
        if (settings.Oidc is { } oidc)
        {
            var secret = oidc.ClientSecretFile is { } file ? TextFile.ReadStrictly(file).Trim() : null;
            services.AddSingleton(oidc);
            services.AddSingleton<SingleSignOn>();
            services
                .AddAuthentication()
                .AddOpenIdConnect(SingleSignOn.SchemeName, options => SingleSignOn.Configure(options, oidc, secret));
        }
    }

    /// <summary>Only the console accepts the cookie, because only its forms carry an anti-forgery token.</summary>
    private static string SchemeFor(HttpContext http)
    {
        var call = http.Features.GetRequiredFeature<CallContext>();
        var takesCookie = call is { IsConfidential: true, Origin.Source: ChangeSource.Console };
        return takesCookie && http.Request.Headers.Authorization.Count == 0
            ? BrowserSessions.SchemeName
            : AuthorizationHeaderHandler.SchemeName;
    }

    private static bool IsAuditor(AuthorizationHandlerContext context) =>
        context.Resource is HttpContext http && http.Features.GetRequiredFeature<CallContext>().View.IsAuditor;

    private static void AddCookieKey(IServiceCollection services)
    {
        // A node would not learn of a second key for a day, so there is only one.
        services
            .AddDataProtection()
            .SetApplicationName("ptsldap")
            .SetDefaultKeyLifetime(TimeSpan.FromDays(TimeText.MaxDays));
        services
            .AddOptions<KeyManagementOptions>()
            .Configure<IServiceProvider>(
                (keys, provider) =>
                    keys.XmlRepository = new StoredCookieKey(new(provider.GetRequiredService<KeyValueStore>))
            );

        // The key is loaded when it is first needed. A start must not wait for the store.
        var preloading = services.Single(service =>
            service.ServiceType == typeof(IHostedService)
            && service.ImplementationType?.Assembly == typeof(IKeyManager).Assembly
        );
        services.Remove(preloading);
    }

    /// <summary>Shows the reason on a page, where the framework would redirect.</summary>
    private sealed class RefusingResultHandler : IAuthorizationMiddlewareResultHandler
    {
        public Task HandleAsync(
            RequestDelegate next,
            HttpContext context,
            AuthorizationPolicy policy,
            PolicyAuthorizationResult authorizeResult
        ) =>
            authorizeResult.Succeeded
                ? next(context)
                : throw new RefusedRequestException(Refusal.Denied("Only administrators may use this page."));
    }
}
