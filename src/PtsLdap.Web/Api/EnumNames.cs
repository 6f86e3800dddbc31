namespace PtsLdap.Web.Api;

/// <summary>
/// Reads the values of enums by their names alone. .NET's own parsers also take any number, and several names with
/// commas between them.
/// </summary>
internal static class EnumNames
{
    /// <param name="noun">What a value is called in the refusal, such as "verdict".</param>
    /// <exception cref="BadHttpRequestException">No value has the name.</exception>
    public static T Parse<T>(string? name, string noun)
        where T : struct, Enum
    {
        var knownNames = Enum.GetNames<T>();
        if (name is null || !knownNames.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            throw new BadHttpRequestException($"That is no {noun}. Choose one of {string.Join(", ", knownNames)}.");
        }

        return Enum.Parse<T>(name, ignoreCase: true);
    }

    /// <summary>Gives null for a parameter that is empty or left out.</summary>
    /// <inheritdoc cref="Parse"/>
    public static T? ParseOptional<T>(string? name, string noun)
        where T : struct, Enum => string.IsNullOrEmpty(name) ? null : Parse<T>(name, noun);

    /// <summary>Applies <see cref="Parse"/> to the bodies of requests.</summary>
    internal sealed class Converter<T>(string noun) : JsonConverter<T>
        where T : struct, Enum
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Parse<T>(reader.TokenType == JsonTokenType.String ? reader.GetString() : null, noun);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
