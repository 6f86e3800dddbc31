using System.Text.RegularExpressions;

namespace PtsLdap.Web.Api;

/// <summary>Says what is wrong with a request. The framework's own messages name .NET types, which a caller never sees.</summary>
internal static partial class BadRequestText
{
    public static string Of(BadHttpRequestException fault)
    {
        if (fault.InnerException is JsonException json)
        {
            return $"The body is not the JSON that this call takes. {ProblemOf(json)}";
        }

        var parameter = Parameter().Match(fault.Message);
        if (fault.Message.Contains("body inferred", StringComparison.Ordinal) || parameter.Groups["body"].Success)
        {
            return "This call needs a body in JSON.";
        }

        var name = JsonNamingPolicy.CamelCase.ConvertName(parameter.Groups["name"].Value);
        return parameter.Groups["verb"].Value switch
        {
            "Required" => $"The parameter '{name}' is missing.",
            "Failed to bind" => $"The parameter '{name}' must be {FormOf(parameter.Groups["type"].Value)}.",
            _ => fault.Message,
        };
    }

    private static string FormOf(string type) =>
        type switch
        {
            _ when type.Contains("bool", StringComparison.OrdinalIgnoreCase) => "true or false",
            _ when type.Contains("DateTime", StringComparison.Ordinal) => "a time such as 2030-01-31T14:00Z",
            _ => "a whole number within its range",
        };

    private static string ProblemOf(JsonException fault)
    {
        var place = fault.Path ?? "$";
        return fault.Message switch
        {
            var text when Says(text, "could not be mapped") => $"It takes no field {place}.",
            var text when Says(text, "missing required") => $"A field is missing at {place}: {text.Split(": ")[1]}",
            var text when Says(text, "Duplicate property") => $"The field {place} is given twice.",
            var text when Says(text, "allow null") || Says(text, "setting null") =>
                $"The value at {place} cannot be null.",
            var text when Says(text, "could not be converted") =>
                $"The value at {place} is of the wrong kind, or out of range.",
            var text => text,
        };

        static bool Says(string text, string words) => text.Contains(words, StringComparison.Ordinal);
    }

    [GeneratedRegex(
        "^(?<verb>Required|Failed to bind) parameter \"(?<type>[^\"]+) (?<name>\\w+)\"(?<body> was not provided from body)?"
    )]
    private static partial Regex Parameter();
}
