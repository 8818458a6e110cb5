using System.Runtime.InteropServices;

namespace MrlFast.Native;

/// <summary>
/// Runs long work on another thread, so that the host's callback is only ever called on the host's own. R requires
/// that.
/// </summary>
internal sealed unsafe class Supervised : IProgress<FitProgress>
{
    private const int PollMilliseconds = 50;

    private volatile Tuple<FitProgress> latest = new(new("Working", 0));

    public static T Run<T>(long callback, long context, Func<IProgress<FitProgress>, CancellationToken, T> work)
    {
        var progress = new Supervised();
        using var cancellation = new CancellationTokenSource();
        var task = Task.Factory.StartNew(
            () => work(progress, cancellation.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        do
        {
            if (callback != 0 && !cancellation.IsCancellationRequested && progress.AsksToStop(callback, context))
            {
                cancellation.Cancel();
            }
        } while (Task.WaitAny([task], PollMilliseconds) < 0);

        cancellation.Token.ThrowIfCancellationRequested();
        return task.GetAwaiter().GetResult();
    }

    public void Report(FitProgress value) => latest = new(value);

    private bool AsksToStop(long callback, long context)
    {
        var (stage, fraction) = latest.Item1;
        nint text = Marshal.StringToCoTaskMemUTF8(stage);
        int answer = ((delegate* unmanaged<nint, double, nint, int>)callback)(text, fraction, (nint)context);
        Marshal.FreeCoTaskMem(text);
        return answer != 0;
    }
}
