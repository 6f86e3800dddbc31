using System.Reflection;
using Microsoft.Extensions.Configuration;

namespace PtsLdap.Settings;

/// <summary>
/// Applies one source of settings on top of what is set so far. Unlike the framework's binder, it reports every bad
/// key, and it never quotes a value, which could be a secret.
/// </summary>
/// <param name="folder">The folder that relative paths start from.</param>
/// <param name="source">The words that tell the user where a bad key is, with a space before them.</param>
/// <param name="problems">The list to which a line is added for each bad key.</param>
internal sealed class SettingsBinder(string folder, string source, List<string> problems)
{
    // A file may still have this key. Its other value gave names that Unix cannot use.
    private const string RetiredKey = "Directory:Publish:UnixNames";

    public static IEnumerable<PropertyInfo> KeysOf(Type section) =>
        section.GetProperties().Where(property => property.SetMethod is { IsPublic: true });

    public static bool IsSection(Type type) => type.IsClass && type != typeof(string);

    public void Bind(object target, IConfiguration section)
    {
        var keys = KeysOf(target.GetType()).ToDictionary(property => property.Name, StringComparer.OrdinalIgnoreCase);
        var givenKeys = section
            .GetChildren()
            .Where(given => !given.Path.Equals(RetiredKey, StringComparison.OrdinalIgnoreCase));
        foreach (var given in givenKeys)
        {
            if (!keys.TryGetValue(given.Key.Trim(), out var key))
            {
                Report(given, $"is not a setting{source}. {KeySuggestion.For(given.Key, keys.Keys)}");
            }
            else if (IsSection(key.PropertyType))
            {
                BindSection(target, key, given);
            }
            else
            {
                BindValue(target, key, given);
            }
        }

        ReadSecretFiles(target, keys, section);
    }

    /// <summary>A setting X is a secret if there is also a setting XFile, which names a file that holds it.</summary>
    private static string FileKeyOf(PropertyInfo secret) => $"{secret.Name}File";

    private static bool IsSecret(PropertyInfo key) => key.DeclaringType?.GetProperty(FileKeyOf(key)) is not null;

    private static bool IsPath(PropertyInfo key) =>
        key.Name.EndsWith("File", StringComparison.Ordinal) || key.Name.EndsWith("Directory", StringComparison.Ordinal);

    /// <summary>The framework gives the items of a JSON array as children whose keys are 0, 1, 2 and so on.</summary>
    private static bool IsListItem(IConfigurationSection child) =>
        child.Key.All(char.IsAsciiDigit) && child.Value is not null;

    /// <summary>A list is given as an array, or as a single text.</summary>
    private static List<string> ReadList(IConfigurationSection given, List<IConfigurationSection> items)
    {
        var texts = new List<string>();
        foreach (var item in items.Append(given))
        {
            var text = item.Value?.Trim();
            if (!string.IsNullOrEmpty(text))
            {
                texts.Add(text);
            }
        }

        return texts;
    }

    private static void ResetToDefault(object target, PropertyInfo key)
    {
        var defaults = Activator.CreateInstance(target.GetType());
        key.SetValue(target, key.GetValue(defaults));
    }

    private void BindSection(object target, PropertyInfo key, IConfigurationSection given)
    {
        if (!string.IsNullOrEmpty(given.Value))
        {
            var exampleKey = KeysOf(key.PropertyType).First().Name;
            Report(given, $"takes an object with keys such as {exampleKey}{source}.");
            return;
        }

        // An optional section, such as Directory, stays null unless one of its keys is given.
        if (!given.GetChildren().Any())
        {
            return;
        }

        var section = key.GetValue(target);
        if (section is null)
        {
            section = Activator.CreateInstance(key.PropertyType)!;
            key.SetValue(target, section);
        }

        Bind(section, given);
    }

    private void BindValue(object target, PropertyInfo key, IConfigurationSection given)
    {
        var type = Nullable.GetUnderlyingType(key.PropertyType) ?? key.PropertyType;
        var children = given.GetChildren().ToList();
        if (type == typeof(IReadOnlyList<string>) && children.All(IsListItem))
        {
            key.SetValue(target, ReadList(given, children));
            return;
        }

        if (children.Count > 0)
        {
            var expected = type.IsInterface ? "a text or a list of texts" : "a single value";
            Report(given, $"takes {expected}{source}.");
            return;
        }

        // Spaces at the ends of a secret are a part of it.
        var text = IsSecret(key) ? given.Value : given.Value?.Trim();
        if (string.IsNullOrEmpty(text))
        {
            ResetToDefault(target, key);
            return;
        }

        if (type == typeof(string))
        {
            key.SetValue(target, IsPath(key) ? Path.Combine(folder, text) : text);
            return;
        }

        var parsed = ParsedSetting.Parse(type, text);
        if (parsed.Value is null)
        {
            Report(given, $"must be {parsed.Expected}{source}.");
            return;
        }

        key.SetValue(target, parsed.Value);
    }

    private void ReadSecretFiles(object target, Dictionary<string, PropertyInfo> keys, IConfiguration section)
    {
        foreach (var key in keys.Values)
        {
            if (!keys.TryGetValue(FileKeyOf(key), out var fileKey))
            {
                continue;
            }

            var isFileGivenHere = !string.IsNullOrEmpty(section[FileKeyOf(key)]);
            if (isFileGivenHere)
            {
                var path = (string?)fileKey.GetValue(target) ?? "";
                ReadSecretFile(target, key, path, section);
            }
        }
    }

    private void ReadSecretFile(object target, PropertyInfo secret, string path, IConfiguration section)
    {
        var givenFile = section.GetSection(FileKeyOf(secret));
        if (!string.IsNullOrEmpty(section[secret.Name]))
        {
            Report(givenFile, $"and {secret.Name} are both set{source}. Keep one.");
            return;
        }

        try
        {
            secret.SetValue(target, TextFile.Read(path).TrimEnd('\n'));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            Report(givenFile, $"cannot be read: {fault.Message}");
        }
    }

    private void Report(IConfigurationSection given, string problem) =>
        problems.Add($"{given.Path.Replace(':', '.')} {problem}");
}
