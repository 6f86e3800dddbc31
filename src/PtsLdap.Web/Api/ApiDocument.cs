using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace PtsLdap.Web;

/// <summary>What the OpenAPI document says beyond the endpoints themselves.</summary>
internal static class ApiDocument
{
    public static void Configure(OpenApiOptions options) =>
        options.AddDocumentTransformer(
            (document, _, _) =>
            {
                document.Info = new OpenApiInfo
                {
                    Title = "PtsLdap",
                    Version = "1",
                    Description =
                        "The users and groups of an AFS cell. A refusal is a problem (RFC 9457) whose member 'code' is the protection protocol's error code.",
                };
                document.Servers = [];
                document.AddComponent(
                    "token",
                    (IOpenApiSecurityScheme)
                        new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
                );

                // The empty requirement says that a caller may also be anonymous.
                document.Security = [new() { [new OpenApiSecuritySchemeReference("token", document)] = [] }, []];
                return Task.CompletedTask;
            }
        );
}
