using Microsoft.AspNetCore.Http.Metadata;

namespace PtsLdap.Web.Api;

/// <summary>
/// Refuses a query string that the route would read only in part. A misspelt filter or dry run must not be taken for
/// one that was left out.
/// </summary>
internal static class QueryCheck
{
    /// <summary>The endpoint filter of the API. A route takes the parameters that its handler has.</summary>
    public static ValueTask<object?> FilterAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        var http = context.HttpContext;
        if (http.Request.Query.Count > 0 && http.GetEndpoint() is { } endpoint)
        {
            var parameters = endpoint
                .Metadata.GetOrderedMetadata<IParameterBindingMetadata>()
                .Where(parameter => IsReadFromText(parameter) && !http.Request.RouteValues.ContainsKey(parameter.Name))
                .ToList();
            var lists = parameters.Where(parameter => parameter.ParameterInfo.ParameterType.IsArray);
            Require(http.Request.Query, known: [.. parameters.Select(NameOf)], repeatable: [.. lists.Select(NameOf)]);
        }

        return next(context);
    }

    /// <exception cref="BadHttpRequestException">A parameter is unknown, or is given twice.</exception>
    public static void Require(IQueryCollection query, string[] known, params string[] repeatable)
    {
        foreach (var (name, values) in query)
        {
            if (!known.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                var offer = known.Length == 0 ? "It takes none." : $"It takes {string.Join(", ", known)}.";
                throw new BadHttpRequestException($"This request takes no parameter '{name}'. {offer}");
            }

            if (values.Count > 1 && !repeatable.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                throw new BadHttpRequestException($"The parameter '{name}' may be given only once.");
            }
        }
    }

    private static bool IsReadFromText(IParameterBindingMetadata parameter)
    {
        var type = parameter.ParameterInfo.ParameterType;
        return parameter.HasTryParse || type == typeof(string) || type.IsArray;
    }

    private static string NameOf(IParameterBindingMetadata parameter) =>
        JsonNamingPolicy.CamelCase.ConvertName(parameter.Name);
}
