using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace PtsLdap.Testing;

public sealed record Ran(int Exit, string Output, string Error)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The output of a command that must have worked.</summary>
    public string Ok()
    {
        Assert.True(Exit == 0, $"exit {Exit}: {Error}{Output}");
        return Output;
    }
}

/// <summary>Runs real programs.</summary>
public static class Shell
{
    public static Ran Run(params IEnumerable<string> command) => RunWith("", null, command);

    public static Ran RunWith(
        string input,
        IReadOnlyDictionary<string, string>? environment,
        params IEnumerable<string> command
    )
    {
        using var process = Start(command, environment);
        var (output, error) = (ReadAsync(process.StandardOutput), ReadAsync(process.StandardError));
        try
        {
            process.StandardInput.BaseStream.Write(EntryName.Encode(input));
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // It ended without reading its input. Its exit code tells the rest.
        }

        if (!process.WaitForExit(TimeSpan.FromMinutes(10)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{string.Join(' ', command)} did not end.");
        }

        return new Ran(process.ExitCode, output.Result, error.Result);
    }

    /// <summary>The program's path, also from the system's folders that a user's PATH lacks; null if it is not installed.</summary>
    public static string? Find(string program) =>
        $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin"
            .Split(':')
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);

    public static void Signal(int process, string signal) => Run("bash", "-c", $"kill -{signal} {process}");

    /// <summary>A free port from below the range that the system hands out, so that no client's socket takes it while its server is down.</summary>
    public static int FreePort()
    {
        while (true)
        {
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, Random.Shared.Next(10_000, 30_000));
                listener.Start();
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
                // Taken.
            }
        }
    }

    internal static Process Start(IEnumerable<string> command, IReadOnlyDictionary<string, string>? environment)
    {
        var start = new ProcessStartInfo(Find(command.First()) ?? command.First(), command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = new UTF8Encoding(false),
        };
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        return Process.Start(start) ?? throw new InvalidOperationException($"{start.FileName} did not start.");
    }

    private static Task<string> ReadAsync(StreamReader reader) =>
        Task.Factory.StartNew(
            () =>
            {
                using var bytes = new MemoryStream();
                reader.BaseStream.CopyTo(bytes);
                return EntryName.Decode(bytes.ToArray());
            },
            TaskCreationOptions.LongRunning
        );
}
