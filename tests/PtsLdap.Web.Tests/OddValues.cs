using System.Text.Json.Nodes;

namespace PtsLdap.Web.Tests;

/// <summary>Makes up values that mostly fit a schema, and sometimes do not. The same seed gives the same ones.</summary>
internal sealed class OddValues(int seed, JsonNode document)
{
    private static readonly string[] Names =
    [
        "ana",
        "bo",
        "ana:team",
        "ldap:staff",
        "ana:new",
        "system:anyuser",
        "gone",
        "Follow",
        "Publish",
        "Same",
        "Unlink",
        "1d",
        "S-Mar",
    ];
    private static readonly string[] Numbers =
    [
        "1",
        "2",
        "3",
        "-206",
        "-207",
        "-208",
        "-204",
        "-101",
        "32766",
        "0",
        "-1",
        "2147483647",
        "-2147483648",
        "9223372036854775807",
    ];
    private static readonly string[] Times =
    [
        "2026-01-01T00:00:00Z",
        "9999-12-31T23:59:59.9999999Z",
        "0001-01-01T00:00:00Z",
        "0001-01-01T00:00:00+14:00",
        "9999-12-31",
    ];
    private static readonly string[] Oddities =
    [
        "",
        " ",
        "\0",
        "a\0b",
        "\r\n",
        "%",
        "\\",
        "*)(cn=*",
        "'",
        "\"",
        ",",
        "<",
        "é",
        "\uFFFE",
        "\uF780",
        "😀",
        "@",
        ":",
        "a:b@example.com",
        "..",
        "1e9",
        "true",
        "null",
        "99999999999d",
        "-1s",
        "ana bo,typo",
        "Ana Roe <roe@example.com>",
        "cn=,",
        "cn=Staff,ou=people,dc=example,dc=com",
        new('x', 64),
        new('é', 600),
    ];

    private readonly Random _random = new(seed);

    public T One<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    public bool OneIn(int cases) => _random.Next(cases) == 0;

    public string AnyText() => One(One([Names, Numbers, Times, Oddities, Oddities]));

    /// <summary>A value for a path or a query.</summary>
    public string TextFor(JsonNode schema)
    {
        if (OneIn(6))
        {
            return AnyText();
        }

        return TypeOf(schema) switch
        {
            "integer" => One(Numbers),
            "boolean" => One(["true", "false"]),
            "array" => TextFor(schema["items"]!),
            _ when $"{schema["format"]}" == "date-time" => One(Times),
            _ => One(OneIn(3) ? Oddities : Names),
        };
    }

    public JsonNode? JsonFor(JsonNode schema)
    {
        if (OneIn(25))
        {
            return JsonNode.Parse(One(["null", "[]", "{}", "[null]", "1.5", "true", "\"\""]));
        }

        if (schema["$ref"] is { } reference)
        {
            return JsonFor(document["components"]!["schemas"]![$"{reference}".Split('/')[^1]]!);
        }

        if ((schema["oneOf"] ?? schema["enum"]) is JsonArray choices)
        {
            var choice = One([.. choices]);
            return choice is JsonObject ? JsonFor(choice) : choice?.DeepClone();
        }

        return TypeOf(schema) switch
        {
            "object" => ObjectFor(schema),
            "array" => new JsonArray([.. Enumerable.Range(0, _random.Next(3)).Select(_ => JsonFor(schema["items"]!))]),
            "integer" => JsonNode.Parse(One(Numbers)),
            "boolean" => OneIn(2),
            "null" => null,
            _ => TextFor(schema),
        };
    }

    private static string TypeOf(JsonNode schema) =>
        $"{(schema["type"] is JsonArray types ? types[^1] : schema["type"])}";

    private JsonObject ObjectFor(JsonNode schema)
    {
        var required = schema["required"]?.AsArray().GetValues<string>() ?? [];
        var properties = (schema["properties"]?.AsObject() ?? []).Where(property =>
            required.Contains(property.Key) || OneIn(2)
        );
        return new JsonObject(
            properties.Select(property => KeyValuePair.Create(property.Key, JsonFor(property.Value!)))
        );
    }
}
