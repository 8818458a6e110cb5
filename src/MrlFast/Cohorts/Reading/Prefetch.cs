using System.Collections.Concurrent;

namespace MrlFast.Cohorts;

/// <summary>Runs a sequence ahead on its own thread, so that parsing overlaps with computing.</summary>
internal static class Prefetch
{
    private const int Depth = 4;

    /// <summary>The items alive at once: those queued, the one being made and the one being used.</summary>
    public const int Buffers = Depth + 2;

    public static IEnumerable<T> Ahead<T>(IEnumerable<T> source, Workers workers)
    {
        foreach (var item in workers.Threads > 1 ? OnThread(source) : source)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            yield return item;
        }
    }

    private static IEnumerable<T> OnThread<T>(IEnumerable<T> source)
    {
        using var queue = new BlockingCollection<T>(Depth);
        using var abandoned = new CancellationTokenSource();
        var producer = Task.Factory.StartNew(
            () =>
            {
                try
                {
                    foreach (var item in source)
                    {
                        queue.Add(item, abandoned.Token);
                    }
                }
                finally
                {
                    queue.CompleteAdding();
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            foreach (var item in queue.GetConsumingEnumerable())
            {
                yield return item;
            }

            producer.GetAwaiter().GetResult();
        }
        finally
        {
            // The source may read its caller's memory, so it must have stopped before this returns.
            abandoned.Cancel();
            Task.WaitAny(producer);
        }
    }
}
