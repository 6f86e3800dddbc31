using System.Collections;
using System.Text.Encodings.Web;
using PtsLdap.Web.Api;

namespace PtsLdap.Platform;

/// <summary>The standard streams and the environment variables of a command.</summary>
internal sealed class Terminal(
    Stream input,
    Stream output,
    Stream error,
    IReadOnlyDictionary<string, string> environment
)
{
    private const int OutputBufferBytes = 64 * 1024;

    private readonly Lazy<StreamReader> _input = new(() => new StreamReader(input, Encoding.Latin1));

    private string? _lastFailure;

    public IReadOnlyDictionary<string, string> Environment => environment;

    public Stream Input => input;

    public Stream Output => output;

    /// <summary>
    /// Whether a person types the input. It is a function because setting up the console takes time,
    /// and most commands never ask.
    /// </summary>
    public Func<bool> IsInputInteractive { get; init; } = () => false;

    /// <summary>Whether a person reads the errors, so that hints and progress are welcome.</summary>
    public Func<bool> IsErrorInteractive { get; init; } = () => false;

    /// <summary>Whether nobody reads the output any more, as when 'head' has had enough.</summary>
    public Func<bool> HasReaderGone { get; init; } = () => false;

    public static Terminal OfProcess()
    {
        var environment = new Dictionary<string, string>();
        foreach (DictionaryEntry variable in System.Environment.GetEnvironmentVariables())
        {
            environment[(string)variable.Key] = (string?)variable.Value ?? "";
        }

        return new Terminal(
            Console.OpenStandardInput(),
            new BufferedStream(Console.OpenStandardOutput(), OutputBufferBytes),
            Console.OpenStandardError(),
            environment
        )
        {
            IsInputInteractive = () => !Console.IsInputRedirected,
            IsErrorInteractive = () => !Console.IsErrorRedirected,
            HasReaderGone = () => OperatingSystem.IsLinux() && LibC.HasReaderGone(),
        };
    }

    /// <summary>Escapes control characters, so that a name cannot control the terminal or forge a line.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(EscapeIfControl)) : text;

    /// <summary>The program's folder among the user's own, by the XDG Base Directory rules.</summary>
    /// <param name="variable">The environment variable that names the base folder.</param>
    /// <param name="underHome">The base folder if that variable is not set, relative to the home folder.</param>
    public string UserFolder(string variable, string underHome)
    {
        var home = Variable("HOME") ?? System.Environment.GetFolderPath(System.Environment.SpecialFolder.UserProfile);
        var usualFolder = OperatingSystem.IsWindows()
            ? System.Environment.GetFolderPath(System.Environment.SpecialFolder.LocalApplicationData)
            : Path.Combine(home, underHome);
        return Path.Combine(Variable(variable) ?? usualFolder, "ptsldap");
    }

    /// <summary>The value of an environment variable, or null if it is unset or empty.</summary>
    public string? Variable(string name)
    {
        var value = environment.GetValueOrDefault(name);
        return string.IsNullOrEmpty(value) ? null : value;
    }

    /// <summary>Without a byte-order mark, the line keeps its bytes, as an <see cref="EntryName"/> does.</summary>
    public string? ReadLine()
    {
        Flush();
        var line = _input.Value.ReadLine();
        var isBytes = line is not null && _input.Value.CurrentEncoding == Encoding.Latin1;
        return isBytes ? EntryName.Decode(Encoding.Latin1.GetBytes(line!)) : line;
    }

    /// <summary>Asks for something that is not shown as it is typed. From a pipe, it is the next line.</summary>
    public string ReadSecret(string prompt)
    {
        if (IsInputInteractive())
        {
            return TerminalWidgets.AskForSecret(prompt);
        }

        return ReadLine() ?? "";
    }

    /// <summary>Writes a line without escaping, so that names keep their exact bytes, as in OpenAFS's pts.</summary>
    public void WriteRaw(string line)
    {
        output.Write(EntryName.Encode(line));
        output.WriteByte((byte)'\n');
    }

    public void WriteLine(string line = "") => WriteRaw(Printable(line));

    public void WriteLines(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            WriteLine(line);
        }
    }

    public void WriteJson<T>(T value)
    {
        var type = ApiJson.Default.GetTypeInfo(typeof(T)) ?? OutputJson.Default.Options.GetTypeInfo(typeof(T));
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var writer = new Utf8JsonWriter(output, options))
        {
            JsonSerializer.Serialize(writer, value, type);
        }

        output.WriteByte((byte)'\n');
    }

    /// <summary>This never throws for a full disk. Output that could not be written is reported at the end.</summary>
    public void WriteError(string text, bool endLine = true)
    {
        IgnoringFullDisk(Flush);
        IgnoringFullDisk(() =>
        {
            error.Write(EntryName.Encode(endLine ? $"{text}\n" : text));
            error.Flush();
        });
    }

    /// <summary>
    /// Says why a command has failed, with no stack trace unless PTSLDAP_DEBUG is set. The same cause is said only
    /// once.
    /// </summary>
    public void ReportFailure(Exception fault)
    {
        var message = ExplainedException.IsExplained(fault)
            ? fault.Message
            : $"{fault.Message} Set PTSLDAP_DEBUG=1 to see where.";
        if (message == _lastFailure)
        {
            return;
        }

        _lastFailure = message;
        foreach (var line in (Variable("PTSLDAP_DEBUG") is null ? message : fault.ToString()).Split('\n'))
        {
            WriteError($"ptsldap: {Printable(line)}");
        }
    }

    public void Flush() => output.Flush();

    private static void IgnoringFullDisk(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // A closed stream gives the second of these.
        }
    }

    private static string EscapeIfControl(char character)
    {
        if (!char.IsControl(character))
        {
            return character.ToString();
        }

        return string.Create(CultureInfo.InvariantCulture, $"\\x{(int)character:x2}");
    }
}
