using System.Reflection;

namespace PtsLdap.Settings;

/// <summary>The result of reading the text of one setting as a value of its type.</summary>
/// <param name="Value">The value, or null if the text is not valid.</param>
/// <param name="Expected">What a valid text looks like, in words for the user.</param>
internal sealed record ParsedSetting(object? Value, string Expected)
{
    public static ParsedSetting Parse(Type type, string text)
    {
        if (type.IsEnum)
        {
            return ParseEnum(type, text);
        }

        if (type == typeof(bool))
        {
            var isValid = bool.TryParse(text, out var value);
            return new ParsedSetting(isValid ? value : null, "true or false");
        }

        if (type == typeof(int))
        {
            var isValid = int.TryParse(text, CultureInfo.InvariantCulture, out var value);
            return new ParsedSetting(isValid ? value : null, "a whole number");
        }

        if (type == typeof(double))
        {
            var isValid = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
            return new ParsedSetting(isValid ? value : null, "a number such as 0.2");
        }

        if (type == typeof(TimeSpan))
        {
            return new ParsedSetting(TimeText.TryParseLengthOrClock(text), TimeText.LengthForm);
        }

        if (type == typeof(PrivacyFlags))
        {
            return new ParsedSetting(PrivacyFlags.TryParse(text), "five privacy flags such as S-M--");
        }

        throw new NotSupportedException($"No setting can have the type {type}.");
    }

    private static ParsedSetting ParseEnum(Type type, string text)
    {
        var choices = type.GetFields(BindingFlags.Public | BindingFlags.Static);
        var chosen = choices.FirstOrDefault(choice => NameOf(choice).Equals(text, StringComparison.OrdinalIgnoreCase));
        var names = string.Join(", ", choices.Select(NameOf));
        return new ParsedSetting(chosen?.GetValue(obj: null), $"one of {names}");
    }

    private static string NameOf(FieldInfo choice) =>
        choice.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name ?? choice.Name;
}
