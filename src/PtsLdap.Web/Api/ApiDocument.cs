using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace PtsLdap.Web;

/// <summary>The parts of the OpenAPI document that do not come from the endpoints.</summary>
internal static class ApiDocument
{
    private const string TokenSchemeName = "token";

    public static void Configure(OpenApiOptions options) => options.AddDocumentTransformer(TransformAsync);

    private static Task TransformAsync(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken cancellation
    )
    {
        document.Info = new OpenApiInfo
        {
            Title = "PtsLdap",
            Version = "1",
            Description =
                "The users and groups of an AFS cell. "
                + "A refusal is a problem (RFC 9457) whose member 'code' is the protection protocol's error code.",
        };
        document.Servers = [];

        var tokenScheme = new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" };
        document.AddComponent<IOpenApiSecurityScheme>(TokenSchemeName, tokenScheme);

        var tokenReference = new OpenApiSecuritySchemeReference(TokenSchemeName, document);
        var withToken = new OpenApiSecurityRequirement { [tokenReference] = [] };

        // In OpenAPI, an empty requirement says that a caller may also be anonymous.
        var anonymous = new OpenApiSecurityRequirement();
        document.Security = [withToken, anonymous];
        return Task.CompletedTask;
    }
}
