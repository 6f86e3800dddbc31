using System.Reflection;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace PtsLdap.Web.Api;

/// <summary>The parts of the OpenAPI document that do not come from the endpoints.</summary>
internal static class ApiDocument
{
    private const string TokenSchemeName = "token";

    // What a route refuses with depends on the rules and on the store, so each route lists them all.
    private static readonly Dictionary<int, string> ProblemMeanings = new()
    {
        [StatusCodes.Status400BadRequest] = "The request is not valid.",
        [StatusCodes.Status401Unauthorized] = "The credentials were refused.",
        [StatusCodes.Status403Forbidden] = "The caller may not do this.",
        [StatusCodes.Status404NotFound] = "Something that the request names does not exist.",
        [StatusCodes.Status409Conflict] = "The name, id or membership exists already, or a quota is used up.",
        [StatusCodes.Status429TooManyRequests] =
            "Too many credentials were refused, or the caller has asked too much. The member retryAfter then gives the seconds to wait.",
        [StatusCodes.Status503ServiceUnavailable] =
            "The store or the directory cannot be reached. Nothing was changed.",
    };

    public static void Configure(OpenApiOptions options)
    {
        options.CreateSchemaReferenceId = SchemaNameOf;
        options.AddDocumentTransformer(TransformAsync);
        options.AddOperationTransformer(TransformAsync);
        options.AddSchemaTransformer(TransformAsync);
    }

    public static void DescribeProblems(RouteGroupBuilder api)
    {
        foreach (var status in ProblemMeanings.Keys)
        {
            api.ProducesProblem(status);
        }
    }

    /// <summary>Generated clients use these names. A type's <see cref="SchemaNameAttribute"/> keeps its own.</summary>
    private static string? SchemaNameOf(JsonTypeInfo info)
    {
        var name = OpenApiOptions.CreateDefaultSchemaReferenceId(info);
        var named = info.Type.GenericTypeArguments.FirstOrDefault() ?? info.Type;
        var released = named.GetCustomAttribute<SchemaNameAttribute>();
        return released is null ? name : name?.Replace(named.Name, released.Name, StringComparison.Ordinal);
    }

    private static Task TransformAsync(
        OpenApiOperation operation,
        OpenApiOperationTransformerContext context,
        CancellationToken cancellation
    )
    {
        var responses = operation.Responses ??= [];
        foreach (var (status, meaning) in ProblemMeanings)
        {
            responses[$"{status}"].Description = meaning;
        }

        responses["default"] = new OpenApiResponse
        {
            Description =
                "Any other problem. 412: If-Match does not match. 413: the body is too large. 415: the body is not "
                + "JSON. 502: the directory cannot be reached. 504: the change may or may not have been made.",
            Content = responses[$"{StatusCodes.Status400BadRequest}"].Content,
        };

        return Task.CompletedTask;
    }

    private static Task TransformAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellation
    )
    {
        var type = context.JsonTypeInfo.Type;
        if (type.IsEnum)
        {
            // ASP.NET Core leaves the type out, and generators then make no enum of it.
            schema.Type = JsonSchemaType.String;
            schema.Enum = [.. Enum.GetNames(type).Select(name => JsonValue.Create(name))];
        }

        if (type == typeof(ProblemDetails) && schema.Properties is { } properties)
        {
            properties["code"] = new OpenApiSchema
            {
                Type = JsonSchemaType.Integer,
                Format = "int32",
                Description = "The protection protocol's error code, such as 267269 for 'permission denied'.",
            };
            properties["dn"] = new OpenApiSchema
            {
                Type = JsonSchemaType.String,
                Description = "The directory entry at which the change must be made instead.",
            };
            schema.Required = new HashSet<string> { "code" };
        }

        return Task.CompletedTask;
    }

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

        // A relative URL is right under whatever host name the document was fetched.
        var prefix = context
            .ApplicationServices.GetRequiredService<IHttpContextAccessor>()
            .HttpContext?.Request.PathBase;
        document.Servers = prefix is { HasValue: true } ? [new OpenApiServer { Url = prefix }] : [];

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
