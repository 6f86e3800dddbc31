using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;

namespace PtsLdap;

/// <summary>Reads the settings from a JSON file with comments, and then from the environment.</summary>
internal static class SettingsReader
{
    private const string Prefix = "PTSLDAP_";

    /// <exception cref="UserException">With a line for each key that is unknown or not valid.</exception>
    public static Settings Read(string? file, Terminal terminal)
    {
        var (settings, problems) = (new Settings(), new List<string>());
        if ((file ?? terminal.Variable("PTSLDAP_CONFIG")) is { } path)
        {
            new SettingsBinder(Path.GetDirectoryName(Path.GetFullPath(path)) ?? "", $" (in {path})", problems).Bind(
                settings,
                FromFile(path)
            );
        }

        new SettingsBinder(Environment.CurrentDirectory, " (in the environment)", problems).Bind(
            settings,
            FromEnvironment(terminal)
        );
        if (problems.Count == 0)
        {
            problems.AddRange(settings.Problems());
        }

        return problems.Count == 0 ? settings : throw new UserException(string.Join('\n', problems));
    }

    private static IConfiguration FromEnvironment(Terminal terminal) =>
        new ConfigurationBuilder()
            .AddInMemoryCollection(
                terminal
                    .Environment.Where(variable =>
                        variable.Key.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)
                        && variable.Key.Contains("__", StringComparison.Ordinal)
                    )
                    .Select(variable =>
                        KeyValuePair.Create(
                            variable.Key[Prefix.Length..].Replace("__", ":", StringComparison.Ordinal),
                            (string?)variable.Value
                        )
                    )
                    .DistinctBy(setting => setting.Key, StringComparer.OrdinalIgnoreCase)
            )
            .Build();

    private static IConfiguration FromFile(string path)
    {
        var text = ReadText(path);
        if (TextFile.FirstUndecodedLine(text) is { } line)
        {
            throw new UserException($"{path}, line {line}: the text is not UTF-8 or UTF-16. Save the file as UTF-8.");
        }

        try
        {
            // The braces are for a file that holds nothing but comments.
            var json = Encoding.UTF8.GetBytes(IsBlank(text) ? "{}" : text);
            return new ConfigurationBuilder().AddJsonStream(new MemoryStream(json)).Build();
        }
        catch (JsonException fault)
        {
            // The parser's message may quote the text, and so a password.
            var row = text.Split('\n').ElementAtOrDefault((int)fault.LineNumber.GetValueOrDefault()) ?? "";
            var hint =
                row.AsSpan().ContainsAny("\u201C\u201D\u2018\u2019") ? "It has curly quotes; use straight ones."
                : row.Contains('\u00A0') ? "It has a no-break space; use an ordinary one."
                : "Look for a missing comma, quote or brace here or just before, or for a backslash that is not doubled.";
            throw new UserException(
                $"{path}, line {fault.LineNumber + 1}, column {fault.BytePositionInLine + 1}: this is not valid JSON. {hint}"
            );
        }
        catch (FormatException fault)
        {
            throw new UserException($"{path}: {fault.Message}");
        }
    }

    private static bool IsBlank(string text) => text.Split('\n').All(line => line.Trim() is "" or ['/', '/', ..]);

    private static string ReadText(string path)
    {
        try
        {
            return TextFile.Read(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UserException(
                $"The settings file cannot be read: {fault.Message} Check --config or PTSLDAP_CONFIG."
            );
        }
    }
}
