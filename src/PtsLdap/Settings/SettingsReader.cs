using Microsoft.Extensions.Configuration;

namespace PtsLdap.Settings;

/// <summary>Reads the settings from a JSON file with comments, and then from the environment.</summary>
internal static class SettingsReader
{
    private const string Prefix = "PTSLDAP_";
    private const string CurlyQuotes = "\u201C\u201D\u2018\u2019";
    private const char NoBreakSpace = '\u00A0';

    /// <exception cref="SettingsException">With a line for each key that is unknown or not valid.</exception>
    public static ServerSettings Read(string? file, Terminal terminal)
    {
        var adapter = new SettingsAdapter();
        var path = file ?? terminal.Variable("PTSLDAP_CONFIG");
        if (path is not null)
        {
            AddFile(adapter, path);
        }

        adapter.Add(
            FromEnvironment(terminal),
            new SettingsSource(Environment.CurrentDirectory, "(in the environment)")
        );
        RequireNone(adapter.Problems, adapter.LogFormat);
        var settings = adapter.Bind();
        RequireNone([.. settings.Problems()], adapter.LogFormat);

        // A user whose login has a dot is of no use unless their tickets are taken too.
        settings.Afs.AllowDottedPrincipals |= settings.Directory?.Follow?.Users.AllowDottedNames == true;
        return settings;
    }

    private static void AddFile(SettingsAdapter adapter, string path)
    {
        try
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";
            adapter.Add(FromFile(path), new SettingsSource(folder, $"(in {path})"));
        }
        catch (ExplainedException fault)
        {
            adapter.Problems.Add(fault.Message);
        }
    }

    private static void RequireNone(List<string> problems, LogFormat logFormat)
    {
        if (problems.Count > 0)
        {
            throw new SettingsException(string.Join('\n', problems), logFormat);
        }
    }

    private static IConfiguration FromEnvironment(Terminal terminal)
    {
        var values = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, value) in terminal.Environment)
        {
            // Variables such as PTSLDAP_URL have the prefix but no section, and are not settings.
            var hasPrefix = name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase);
            var hasSection = name.Contains("__", StringComparison.Ordinal);
            if (hasPrefix && hasSection)
            {
                var key = name[Prefix.Length..].Replace("__", ":", StringComparison.Ordinal);
                values.TryAdd(key, value);
            }
        }

        return new ConfigurationBuilder().AddInMemoryCollection(values).Build();
    }

    private static IConfiguration FromFile(string path)
    {
        var text = ReadText(path);

        try
        {
            // A file that holds only comments is not valid JSON, so it is read as an empty object.
            var json = Encoding.UTF8.GetBytes(HasOnlyComments(text) ? "{}" : text);
            return WithDotsAsSections(new ConfigurationBuilder().AddJsonStream(new MemoryStream(json)).Build());
        }
        catch (JsonException fault)
        {
            // The parser's own message is not shown, because it may quote the text, and so a password.
            var badLine = text.Split('\n').ElementAtOrDefault((int)fault.LineNumber.GetValueOrDefault()) ?? "";
            var place = $"line {fault.LineNumber + 1}, column {fault.BytePositionInLine + 1}";
            throw new UserException($"{path}, {place}: this is not valid JSON. {HintFor(badLine)}");
        }
        catch (FormatException fault)
        {
            throw new UserException($"{path}: {fault.Message}");
        }
    }

    /// <summary>The manual prints a key as Cell.Restricted, so a file may write it so in place of nesting it.</summary>
    private static IConfiguration WithDotsAsSections(IConfiguration asWritten)
    {
        var values = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
        foreach (var (path, value) in asWritten.AsEnumerable())
        {
            var key = string.Join(':', path.Split(['.', ':'], StringSplitOptions.TrimEntries));
            if (value is not null && values.GetValueOrDefault(key) is not null)
            {
                throw new FormatException($"{key.Replace(':', '.')} is set twice. Keep one.");
            }

            values[key] = value ?? values.GetValueOrDefault(key);
        }

        return new ConfigurationBuilder().AddInMemoryCollection(values).Build();
    }

    private static string HintFor(string badLine)
    {
        if (badLine.AsSpan().ContainsAny(CurlyQuotes))
        {
            return "It has curly quotes; use straight ones.";
        }

        if (badLine.Contains(NoBreakSpace))
        {
            return "It has a no-break space; use an ordinary one.";
        }

        return "Look for a missing comma, quote or brace here or just before, or for a backslash that is not doubled.";
    }

    private static bool HasOnlyComments(string text) => text.Split('\n').All(IsBlankOrComment);

    private static bool IsBlankOrComment(string line) => line.Trim() is "" or ['/', '/', ..];

    private static string ReadText(string path)
    {
        try
        {
            return TextFile.ReadStrictly(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UserException(
                $"The settings file cannot be read: {fault.Message} Check --config or PTSLDAP_CONFIG."
            );
        }
    }
}
