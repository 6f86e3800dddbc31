using System.ComponentModel;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using PtsLdap.Logging;

namespace PtsLdap.Settings;

/// <summary>
/// Gathers the settings in the form that the framework's binder takes. It adds what the manual promises and the binder
/// lacks: lengths such as 30s, secrets in files, relative paths, and an error for every bad key. No error quotes a value,
/// which could be a secret.
/// </summary>
internal sealed partial class SettingsAdapter
{
    // A file may still have this key. Its other value gave names that Unix cannot use.
    private const string RetiredKey = "Directory:Publish:UnixNames";
    private const int MaxTypingMistakes = 2;

    private readonly Dictionary<string, string?> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string?> _serilog = new(StringComparer.OrdinalIgnoreCase);

    public List<string> Problems { get; } = [];

    public LogFormat LogFormat =>
        _values.GetValueOrDefault("Log:Format") == nameof(LogFormat.Json) ? LogFormat.Json : LogFormat.Text;

    public static IEnumerable<PropertyInfo> KeysOf(Type section) =>
        section.GetProperties().Where(property => property.SetMethod is { IsPublic: true });

    public static bool IsSection(Type type) => type.IsClass && type != typeof(string);

    /// <summary>Lays one source over those that have been added before.</summary>
    public void Add(IConfiguration settings, SettingsSource source)
    {
        AddSection(typeof(ServerSettings), settings, source);
        foreach (
            var (key, value) in settings
                .GetSection(SerilogSection.Name)
                .AsEnumerable()
                .Where(pair => pair.Value is not null)
        )
        {
            var isPath = key.EndsWith(":Args:path", StringComparison.OrdinalIgnoreCase);
            var withDottedName = DottedName().Replace(key, name => name.Value.Replace(':', '.'));
            _serilog[withDottedName] = isPath ? Path.Combine(source.Folder, value!) : value;
        }
    }

    public ServerSettings Bind()
    {
        var configuration = new ConfigurationBuilder().AddInMemoryCollection(_values).Build();
        var settings = new ServerSettings();

        // The binder adds to a list, and would keep the default beside what is given.
        if (configuration["Http:Urls"] is not null)
        {
            settings.Http.Urls = [];
        }

        configuration.Bind(settings);
        settings.Serilog = new SerilogSection([.. _serilog]);
        return settings;
    }

    /// <summary>In these places of Serilog's section, a dot is a part of a name, such as PtsLdap.Sync or service.name.</summary>
    [GeneratedRegex("(?<=:(Override|Properties|headers|resourceAttributes):).*", RegexOptions.IgnoreCase)]
    private static partial Regex DottedName();

    private static bool IsOurs(IConfigurationSection given) =>
        !given.Path.Equals(RetiredKey, StringComparison.OrdinalIgnoreCase)
        && !given.Path.Equals(SerilogSection.Name, StringComparison.OrdinalIgnoreCase);

    private static string Suggest(string typed, List<string> keys)
    {
        var spelling = new Fastenshtein.Levenshtein(typed.ToUpperInvariant());
        var nearest = keys.Where(key => MistakesIn(key) <= MaxTypingMistakes).MinBy(MistakesIn);
        return nearest is null ? $"The keys here are {string.Join(", ", keys)}." : $"Did you mean {nearest}?";

        int MistakesIn(string key) => spelling.DistanceFrom(key.ToUpperInvariant());
    }

    private static string NameOf(FieldInfo choice) =>
        choice.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name ?? choice.Name;

    /// <returns>The text as the binder takes it, or null if it is not valid; and what is valid, in words.</returns>
    private static (string? Text, string Expected) Translate(Type type, string text)
    {
        if (type.IsEnum)
        {
            var choices = type.GetFields(BindingFlags.Public | BindingFlags.Static);
            var chosen = choices.FirstOrDefault(choice =>
                NameOf(choice).Equals(text, StringComparison.OrdinalIgnoreCase)
            );
            return (chosen?.Name, $"one of {string.Join(", ", choices.Select(NameOf))}");
        }

        if (type == typeof(TimeSpan))
        {
            return (TimeText.TryParseLengthOrClock(text)?.ToString(), TimeText.LengthForm);
        }

        var expected = type.Name switch
        {
            nameof(Boolean) => "true or false",
            nameof(Int32) => "a whole number",
            nameof(PrivacyFlags) => "five privacy flags such as S-M--",
            _ => "a number such as 0.2",
        };
        return (TypeDescriptor.GetConverter(type).IsValid(text) ? text : null, expected);
    }

    private void AddSection(Type type, IConfiguration section, SettingsSource source)
    {
        var keys = KeysOf(type).ToDictionary(key => key.Name, StringComparer.OrdinalIgnoreCase);
        foreach (var given in section.GetChildren().Where(IsOurs))
        {
            var problem = keys.TryGetValue(given.Key, out var key)
                ? AddKey(key, given, section, source)
                : $"is not a setting {source.Place}. {Suggest(given.Key, [.. keys.Keys])}";
            if (problem is not null)
            {
                Problems.Add($"{given.Path.Replace(':', '.')} {problem}");
            }
        }
    }

    /// <returns>What is wrong with the key, or null.</returns>
    private string? AddKey(PropertyInfo key, IConfigurationSection given, IConfiguration section, SettingsSource source)
    {
        var type = Nullable.GetUnderlyingType(key.PropertyType) ?? key.PropertyType;
        var children = given.GetChildren().ToList();
        if (IsSection(type))
        {
            if (children.Count > 0)
            {
                // An optional section, such as Directory, exists once any of its keys is given, even an empty one.
                _values[$"{given.Path}:"] = "";
                AddSection(type, given, source);
            }

            return string.IsNullOrEmpty(given.Value)
                ? null
                : $"takes an object with keys such as {KeysOf(type).First().Name} {source.Place}.";
        }

        if (
            type == typeof(IReadOnlyList<string>)
            && children.All(item => item.Key.All(char.IsAsciiDigit) && item.Value is not null)
        )
        {
            ReplaceList(given.Path, children.Append(given).Select(item => item.Value?.Trim() ?? ""));
            return null;
        }

        if (children.Count > 0)
        {
            return $"takes {(type.IsInterface ? "a text or a list of texts" : "a single value")} {source.Place}.";
        }

        // A setting X is a secret if there is also XFile. Spaces at the ends of a secret are a part of it.
        var isSecret = key.DeclaringType!.GetProperty($"{key.Name}File") is not null;
        var text = isSecret ? given.Value : given.Value?.Trim();
        if (string.IsNullOrEmpty(text))
        {
            // A key comes before the longer key of its file, so this does not undo that.
            _values.Remove(given.Path);

            return null;
        }

        if (type == typeof(string))
        {
            var isPath =
                key.Name.EndsWith("File", StringComparison.Ordinal)
                || key.Name.EndsWith("Directory", StringComparison.Ordinal);
            _values[given.Path] = isPath ? Path.Combine(source.Folder, text) : text;
            return isPath ? AddSecretOfFile(key, given.Path, section, source) : null;
        }

        var translated = Translate(type, text);
        _values[given.Path] = translated.Text;
        return translated.Text is null ? $"must be {translated.Expected} {source.Place}." : null;
    }

    private void ReplaceList(string path, IEnumerable<string> items)
    {
        foreach (
            var earlier in _values
                .Keys.Where(key => key.StartsWith($"{path}:", StringComparison.OrdinalIgnoreCase))
                .ToList()
        )
        {
            _values.Remove(earlier);
        }

        _values[path] = "";
        foreach (var (index, item) in items.Where(item => item.Length > 0).Index())
        {
            _values[FormattableString.Invariant($"{path}:{index}")] = item;
        }
    }

    /// <inheritdoc cref="AddKey"/>
    private string? AddSecretOfFile(PropertyInfo fileKey, string path, IConfiguration section, SettingsSource source)
    {
        var secretName = fileKey.Name[..^"File".Length];
        if (fileKey.DeclaringType!.GetProperty(secretName) is null)
        {
            return null;
        }

        if (!string.IsNullOrEmpty(section[secretName]))
        {
            return $"and {secretName} are both set {source.Place}. Keep one.";
        }

        try
        {
            _values[path[..^"File".Length]] = TextFile.ReadStrictly(_values[path]!).TrimEnd('\n');
            return null;
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault) || fault is ArgumentException)
        {
            return $"cannot be read: {fault.Message}";
        }
    }
}

/// <param name="Folder">The folder that relative paths start from.</param>
/// <param name="Place">The words that tell the user where a bad key is.</param>
internal sealed record SettingsSource(string Folder, string Place);
