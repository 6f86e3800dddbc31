using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace PtsLdap;

/// <summary>What a command has of the world outside: its streams and its environment.</summary>
internal sealed class Terminal(
    Stream input,
    Stream output,
    Stream error,
    IReadOnlyDictionary<string, string> environment
)
{
    private readonly Lazy<StreamReader> _input = new(() => new StreamReader(input));

    public IReadOnlyDictionary<string, string> Environment => environment;

    public Stream Output => output;

    /// <summary>Whether a person types the input. Asked only when needed, since setting up the console takes time.</summary>
    public Func<bool> IsTyped { get; init; } = () => false;

    /// <summary>Whether a person reads the errors, so that hints and progress are welcome.</summary>
    public Func<bool> IsWatched { get; init; } = () => false;

    public static Terminal OfProcess()
    {
        var environment = new Dictionary<string, string>();
        foreach (System.Collections.DictionaryEntry variable in System.Environment.GetEnvironmentVariables())
        {
            environment[(string)variable.Key] = (string?)variable.Value ?? "";
        }

        return new Terminal(
            Console.OpenStandardInput(),
            new BufferedStream(Console.OpenStandardOutput(), 1 << 16),
            Console.OpenStandardError(),
            environment
        )
        {
            IsTyped = () => !Console.IsInputRedirected,
            IsWatched = () => !Console.IsErrorRedirected,
        };
    }

    /// <summary>Makes control characters visible, so that a name cannot steer the terminal or forge a line.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl)
            ? string.Concat(
                text.Select(c =>
                    char.IsControl(c) ? string.Create(CultureInfo.InvariantCulture, $"\\x{(int)c:x2}") : $"{c}"
                )
            )
            : text;

    public string? Variable(string name) => environment.GetValueOrDefault(name) is { Length: > 0 } value ? value : null;

    public string? ReadLine()
    {
        Flush();
        return _input.Value.ReadLine();
    }

    /// <summary>Asks for something that is not shown as it is typed. From a pipe, it is the next line.</summary>
    public string ReadSecret(string prompt) => IsTyped() ? Prompts.Secret(prompt) : ReadLine() ?? "";

    /// <summary>Writes a line with the very bytes of the names in it, as pts does.</summary>
    public void WriteRaw(string line)
    {
        output.Write(EntryName.Encode(line));
        output.WriteByte((byte)'\n');
    }

    public void WriteLine(string line = "") => WriteRaw(Printable(line));

    public void WriteJson<T>(T value, System.Text.Json.Serialization.Metadata.JsonTypeInfo<T> type)
    {
        using (
            var writer = new Utf8JsonWriter(
                output,
                new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
        {
            JsonSerializer.Serialize(writer, value, type);
        }

        output.WriteByte((byte)'\n');
    }

    public void WriteError(string text, bool endLine = true)
    {
        Flush();
        error.Write(EntryName.Encode(endLine ? $"{text}\n" : text));
        error.Flush();
    }

    public void Flush() => output.Flush();
}
