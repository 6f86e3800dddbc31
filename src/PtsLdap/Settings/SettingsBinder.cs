using System.Globalization;
using System.Reflection;
using System.Text.Json.Serialization;
using Microsoft.Extensions.Configuration;

namespace PtsLdap;

/// <summary>Lays one source of settings over what is set so far. Unlike the framework's binder, it names every bad key, and quotes no value.</summary>
/// <param name="folder">What relative paths start from.</param>
internal sealed class SettingsBinder(string folder, string source, List<string> problems)
{
    public static IEnumerable<PropertyInfo> KeysOf(Type section) =>
        section.GetProperties().Where(property => property.SetMethod is { IsPublic: true });

    public static bool IsSection(Type type) => type.IsClass && type != typeof(string);

    public void Bind(object target, IConfiguration section)
    {
        var keys = KeysOf(target.GetType()).ToDictionary(property => property.Name, StringComparer.OrdinalIgnoreCase);
        foreach (var child in section.GetChildren())
        {
            if (!keys.TryGetValue(child.Key.Trim(), out var key))
            {
                Complain(child, $"is not a setting{source}. {Suggestion(child.Key, keys.Keys)}");
            }
            else if (!IsSection(key.PropertyType))
            {
                Set(target, key, child);
            }
            else if (child.Value is { Length: > 0 })
            {
                Complain(child, $"takes an object with keys such as {KeysOf(key.PropertyType).First().Name}{source}.");
            }
            else if (child.GetChildren().Any())
            {
                Bind(key.GetValue(target) ?? Create(target, key), child);
            }
        }

        // A setting X with a twin XFile is a secret, which may stand in a file instead.
        foreach (
            var (name, secret) in keys.Where(key =>
                keys.ContainsKey($"{key.Key}File") && section[$"{key.Key}File"] is { Length: > 0 }
            )
        )
        {
            ReadSecret(target, secret, (string?)keys[$"{name}File"].GetValue(target) ?? "", section);
        }
    }

    private static object Create(object target, PropertyInfo key)
    {
        var section = Activator.CreateInstance(key.PropertyType)!;
        key.SetValue(target, section);
        return section;
    }

    private static string NameOf(FieldInfo choice) =>
        choice.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name ?? choice.Name;

    /// <summary>The value, or null with a description of what was expected.</summary>
    private static (object? Value, string Expected) Parse(Type type, string text)
    {
        if (type.IsEnum)
        {
            var choices = type.GetFields(BindingFlags.Public | BindingFlags.Static);
            return (
                choices
                    .FirstOrDefault(choice => NameOf(choice).Equals(text, StringComparison.OrdinalIgnoreCase))
                    ?.GetValue(null),
                $"one of {string.Join(", ", choices.Select(NameOf))}"
            );
        }

        return type == typeof(bool) ? (bool.TryParse(text, out var yes) ? yes : null, "true or false")
            : type == typeof(int)
                ? (int.TryParse(text, CultureInfo.InvariantCulture, out var whole) ? whole : null, "a whole number")
            : type == typeof(double)
                ? (
                    double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                        ? number
                        : null,
                    "a number such as 0.2"
                )
            : type == typeof(TimeSpan) ? (Periods.TryParse(text), Periods.Form)
            : type == typeof(PrivacyFlags) ? (PrivacyFlags.TryParse(text), "five privacy flags such as S-M--")
            : throw new NotSupportedException($"No setting can have the type {type}.");
    }

    private static string Suggestion(string typed, IEnumerable<string> keys) =>
        keys.MinBy(key => Distance(key, typed)) is { } nearest && Distance(nearest, typed) <= 2
            ? $"Did you mean {nearest}?"
            : $"The keys here are {string.Join(", ", keys)}.";

    /// <summary>How many characters must be added, dropped or replaced to turn one word into the other.</summary>
    private static int Distance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a.ToUpperInvariant())
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (
                    row[j],
                    Math.Min(
                        Math.Min(row[j], row[j - 1]) + 1,
                        diagonal + (letter == char.ToUpperInvariant(b[j - 1]) ? 0 : 1)
                    )
                );
            }
        }

        return row[^1];
    }

    private void Set(object target, PropertyInfo key, IConfigurationSection child)
    {
        var (type, items) = (
            Nullable.GetUnderlyingType(key.PropertyType) ?? key.PropertyType,
            child.GetChildren().ToList()
        );
        var isSecret = key.DeclaringType?.GetProperty($"{key.Name}File") is not null;
        if (
            type == typeof(IReadOnlyList<string>)
            && items.All(item => item.Key.All(char.IsAsciiDigit) && item.Value is not null)
        )
        {
            key.SetValue(
                target,
                items
                    .Append(child)
                    .Select(item => item.Value?.Trim())
                    .Where(text => !string.IsNullOrEmpty(text))
                    .ToList()
            );
        }
        else if (items.Count > 0)
        {
            Complain(child, $"takes {(type.IsInterface ? "a text or a list of texts" : "a single value")}{source}.");
        }
        else if ((isSecret ? child.Value : child.Value?.Trim()) is not { Length: > 0 } text)
        {
            key.SetValue(target, key.GetValue(Activator.CreateInstance(target.GetType())));
        }
        else if (type == typeof(string))
        {
            key.SetValue(
                target,
                key.Name.EndsWith("File", StringComparison.Ordinal)
                || key.Name.EndsWith("Directory", StringComparison.Ordinal)
                    ? Path.Combine(folder, text)
                    : text
            );
        }
        else if (Parse(type, text) is var parsed && parsed.Value is null)
        {
            Complain(child, $"must be {parsed.Expected}{source}.");
        }
        else
        {
            key.SetValue(target, parsed.Value);
        }
    }

    private void ReadSecret(object target, PropertyInfo secret, string file, IConfiguration section)
    {
        var key = section.GetSection($"{secret.Name}File");
        try
        {
            if (section[secret.Name] is { Length: > 0 })
            {
                Complain(key, $"and {secret.Name} are both set{source}. Keep one.");
            }
            else
            {
                secret.SetValue(target, TextFile.Read(file).TrimEnd('\n'));
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            Complain(key, $"cannot be read: {fault.Message}");
        }
    }

    private void Complain(IConfigurationSection key, string problem) =>
        problems.Add($"{key.Path.Replace(':', '.')} {problem}");
}
