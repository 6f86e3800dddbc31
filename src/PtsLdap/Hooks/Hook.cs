using System.ComponentModel;
using System.Diagnostics;
using Polly;

namespace PtsLdap.Hooks;

/// <summary>A site's program, which is run for each event. It gets no arguments, and no shell is involved.</summary>
internal sealed class Hook(string program, Terminal terminal)
{
    private static readonly TimeSpan LongRun = TimeSpan.FromMinutes(1);

    private readonly ResiliencePipeline _retries = EndlessRetries.Of<HookFailedException>(
        TimeSpan.FromMinutes(1),
        terminal
    );

    /// <summary>Returns once the program has exited with 0.</summary>
    /// <exception cref="UserException">It cannot be started.</exception>
    public void RunUntilItWorks(JournalRecord record) => _retries.Execute(() => Run(record));

    private static void Send(string line, Process process)
    {
        try
        {
            using var input = process.StandardInput.BaseStream;
            input.Write(Encoding.UTF8.GetBytes(line));
        }
        catch (IOException)
        {
            // It has ended without reading. Its exit code says whether that is a failure.
        }
    }

    private void Run(JournalRecord record)
    {
        using var process = Start();
        Send($"{record.ToJson()}\n", process);
        if (!process.WaitForExit(LongRun))
        {
            terminal.WriteError(
                $"ptsldap: {program} has been at row {record.Seq} for a minute. Later rows wait for it."
            );
            process.WaitForExit();
        }

        if (process.ExitCode != 0)
        {
            throw new HookFailedException(
                $"{program} has exited with {process.ExitCode} for row {record.Seq}. Later rows wait."
            );
        }
    }

    private Process Start()
    {
        try
        {
            return Process.Start(new ProcessStartInfo(program) { RedirectStandardInput = true })!;
        }
        catch (Win32Exception fault)
        {
            var reason = new Win32Exception(fault.NativeErrorCode).Message;
            throw new UserException(
                $"{program} cannot be started: {reason}. --exec takes one program, with no arguments."
            );
        }
    }

    private sealed class HookFailedException(string message) : ExplainedException(message);
}
