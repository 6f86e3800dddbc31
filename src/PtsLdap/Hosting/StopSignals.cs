using System.Runtime.InteropServices;

namespace PtsLdap.Hosting;

/// <summary>
/// Turns SIGTERM and SIGINT into a cancellation. The host listens for them too, but only once it has been built, and
/// until then they would kill the process.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    // This is never disposed: a signal's handler may still be running on its own thread.
    private readonly CancellationTokenSource _received = new();
    private readonly PosixSignalRegistration _terminate;
    private readonly PosixSignalRegistration _interrupt;

    public StopSignals()
    {
        _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle);
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle);
    }

    public CancellationToken Token => _received.Token;

    public void Dispose()
    {
        _terminate.Dispose();
        _interrupt.Dispose();
    }

    private void Handle(PosixSignalContext signal)
    {
        signal.Cancel = true;
        _received.Cancel();
    }
}
