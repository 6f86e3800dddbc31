using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Configuration;
using Serilog;
using Serilog.Configuration;
using Serilog.Settings.Configuration;

namespace PtsLdap.Logging;

/// <summary>The section <c>Serilog</c> of the settings, which Serilog's own reader takes.</summary>
/// <param name="values">Each key begins with the section's name.</param>
internal sealed class SerilogSection(IReadOnlyList<KeyValuePair<string, string?>> values)
{
    public const string Name = "Serilog";

    private static readonly string[] SinkLists = ["WriteTo", "AuditTo"];
    private static readonly string[] Keys =
    [
        .. SinkLists,
        "MinimumLevel",
        "Filter",
        "Enrich",
        "Properties",
        "Destructure",
        "Using",
    ];
    private static readonly TimeSpan PauseBetweenWrites = TimeSpan.FromMilliseconds(250);

    public static SerilogSection Empty { get; } = new([]);

    private static Assembly[] ShippedAssemblies =>
        [
            typeof(LoggerConfiguration).Assembly,
            typeof(ConsoleLoggerConfigurationExtensions).Assembly,
            typeof(FileLoggerConfigurationExtensions).Assembly,
            typeof(OpenTelemetryLoggerConfigurationExtensions).Assembly,
            typeof(LoggerFilterConfigurationExtensions).Assembly,
        ];

    private IConfigurationSection Root => Configuration(values).GetSection(Name);

    public void AddAllButSinksTo(LoggerConfiguration configuration)
    {
        if (values.Count > 0)
        {
            Read(configuration, key => !SinkLists.Any(list => IsWithin(key, $"{Name}:{list}")));
        }
    }

    /// <summary>A sink is known by its kind, so that it keeps its place in the journal when its address is mended.</summary>
    public IEnumerable<SinkWriter> Writers()
    {
        foreach (var ofKind in Sinks().GroupBy(KindOf))
        {
            foreach (var (index, sink) in ofKind.Index())
            {
                var name = index == 0 ? ofKind.Key : $"{ofKind.Key}-{index + 1}";
                yield return new SinkWriter(name, log => Read(log, key => IsWithin(key, sink.Path)))
                {
                    PauseBetweenWrites = PauseBetweenWrites,
                };
            }
        }
    }

    /// <summary>Serilog itself passes over what it does not know.</summary>
    public IEnumerable<string> Problems()
    {
        if (values.Count == 0)
        {
            return [];
        }

        var unknownKeys = Root.GetChildren()
            .Where(given => !Keys.Contains(given.Key, StringComparer.OrdinalIgnoreCase))
            .Select(given => $"{Dotted(given)} is not a setting. The keys here are {string.Join(", ", Keys)}.");
        var surplus = Sinks()
            .Where(sink => KindOf(sink) == SinkWriter.OpenTelemetry)
            .Skip(1)
            .Select(sink =>
                $"{Dotted(sink)} is a second OpenTelemetry sink. Keep one, and let a collector pass the events on."
            );
        return [.. unknownKeys, .. surplus, .. Sinks().SelectMany(ProblemsOf), .. ProblemsOfLevels()];
    }

    private static IConfiguration Configuration(IEnumerable<KeyValuePair<string, string?>> pairs) =>
        new ConfigurationBuilder().AddInMemoryCollection(pairs).Build();

    private static bool IsWithin(string key, string section) =>
        $"{key}:".StartsWith($"{section}:", StringComparison.OrdinalIgnoreCase);

    private static string KindOf(IConfigurationSection sink) => sink.Value ?? sink["Name"] ?? "";

    private static string Dotted(IConfigurationSection section) => section.Path.Replace(':', '.');

    private static IEnumerable<string> ProblemsOf(IConfigurationSection sink)
    {
        if (KindOf(sink) is not ("File" or SinkWriter.OpenTelemetry or "Console"))
        {
            return [$"{Dotted(sink)}.Name must be File, OpenTelemetry or Console."];
        }

        var methods = ShippedAssemblies
            .SelectMany(assembly => assembly.GetExportedTypes())
            .SelectMany(type => type.GetMethods())
            .Where(method => method.Name == KindOf(sink) && AddsSink(method));
        var arguments = methods.SelectMany(method => method.GetParameters()).Select(parameter => parameter.Name);
        var unknown = sink.GetSection("Args")
            .GetChildren()
            .Where(given => !arguments.Contains(given.Key, StringComparer.OrdinalIgnoreCase));
        return unknown.Select(given => $"{Dotted(given)} is no argument of the sink {KindOf(sink)}.");
    }

    private static bool AddsSink(MethodInfo method) =>
        method.IsDefined(typeof(ExtensionAttribute))
        && method.GetParameters()[0].ParameterType == typeof(LoggerSinkConfiguration);

    private IEnumerable<IConfigurationSection> Sinks() =>
        values.Count == 0 ? [] : SinkLists.SelectMany(list => Root.GetSection(list).GetChildren());

    private IEnumerable<string> ProblemsOfLevels()
    {
        try
        {
            AddAllButSinksTo(new LoggerConfiguration());
            return [];
        }
        catch (Exception fault)
        {
            return [$"The section {Name} cannot be used: {fault.GetBaseException().Message.ReplaceLineEndings(" ")}"];
        }
    }

    private void Read(LoggerConfiguration configuration, Func<string, bool> takesKey) =>
        configuration.ReadFrom.Configuration(
            Configuration(values.Where(pair => takesKey(pair.Key))),
            new ConfigurationReaderOptions(ShippedAssemblies)
        );
}
