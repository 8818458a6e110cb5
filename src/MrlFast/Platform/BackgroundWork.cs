namespace MrlFast.Platform;

/// <summary>
/// Work that runs on a thread of its own, or else when its result is asked for. Dispose cancels it and waits for it,
/// so that nothing outlives a fit that fails.
/// </summary>
internal sealed class BackgroundWork<T> : IDisposable
{
    private readonly Func<CancellationToken, T> work;
    private readonly CancellationToken cancellation;
    private readonly CancellationTokenSource stop;
    private readonly Task<T>? started;

    public BackgroundWork(Func<CancellationToken, T> work, bool startsNow, CancellationToken cancellation)
    {
        (this.work, this.cancellation) = (work, cancellation);
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        started = startsNow
            ? Task.Factory.StartNew(
                () => work(stop.Token),
                stop.Token,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            : null;
    }

    /// <summary>Waits for the work. If the caller has cancelled, the exception carries the caller's token.</summary>
    public T Result()
    {
        if (started is null)
        {
            return work(cancellation);
        }

        WaitForEnd();
        cancellation.ThrowIfCancellationRequested();
        return started.GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        stop.Cancel();
        WaitForEnd();
        stop.Dispose();
    }

    /// <summary>The work's own failure must not hide the one that ends the fit.</summary>
    private void WaitForEnd() =>
        ((Task?)started)?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
}
