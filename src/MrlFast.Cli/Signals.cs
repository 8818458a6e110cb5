using System.Runtime.InteropServices;
using MrlFast.IO.Writing;

namespace MrlFast.Cli;

/// <summary>
/// Sees to it that no signal that can be caught leaves a partial file. One that is ignored, as by nohup, stays so.
/// </summary>
internal sealed class Signals : IDisposable
{
    /// <summary>SIGXFSZ and SIG_IGN, on Linux and macOS alike.</summary>
    private const int FileSizeSignal = 25;
    private const nint Ignore = 1;

    private readonly CancellationTokenSource cancellation = new();
    private readonly PosixSignalRegistration[] registrations;

    public Signals()
    {
        registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => PartialFile.AbandonAll()),
            PosixSignalRegistration.Create(PosixSignal.SIGQUIT, _ => PartialFile.AbandonAll()),
        ];
        if (!OperatingSystem.IsWindows())
        {
            // A write beyond the limit on a file's size then fails, and no longer ends the process.
            _ = SetHandler(FileSizeSignal, Ignore);
        }
    }

    public CancellationToken Cancellation => cancellation.Token;

    public void Dispose()
    {
        Array.ForEach(registrations, registration => registration.Dispose());
        cancellation.Dispose();
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetHandler(int signal, nint handler);

    /// <summary>The first signal lets the command stop in order. A second one ends the process.</summary>
    private void Interrupt(PosixSignalContext signal)
    {
        if (cancellation.IsCancellationRequested)
        {
            PartialFile.AbandonAll();
            return;
        }

        signal.Cancel = true;
        cancellation.Cancel();
    }
}
