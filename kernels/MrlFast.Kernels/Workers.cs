using System.Runtime.ExceptionServices;

namespace MrlFast.Kernels;

/// <summary>
/// Runs numbered work items on a bounded number of threads. An item writes only what it owns,
/// so results never depend on the number of threads.
/// </summary>
internal sealed record Workers(int Threads, CancellationToken Cancellation = default)
{
    public static Workers Single { get; } = new(1);

    /// <summary>Hands items out in order, one at a time: list the longest first.</summary>
    public void For(int count, Action<int> item)
    {
        int next = -1;
        void Drain()
        {
            try
            {
                for (int i; (i = Interlocked.Increment(ref next)) < count; )
                {
                    Cancellation.ThrowIfCancellationRequested();
                    item(i);
                }
            }
            catch
            {
                Volatile.Write(ref next, count);
                throw;
            }
        }

        int threads = Math.Min(Threads, count);
        if (threads <= 1)
        {
            Drain();
            return;
        }

        try
        {
            Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, _ => Drain());
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }

    /// <summary>
    /// For a few long items on every core: enough threads that no core idles through the last round, as one of two
    /// would with five items.
    /// </summary>
    public Workers Evenly(int count) =>
        Threads == Environment.ProcessorCount && count > Threads
            ? this with
            {
                Threads = (count - 1) / (count / Threads) + 1,
            }
            : this;

    public T[] Map<T>(int count, Func<int, T> item)
    {
        var results = new T[count];
        For(count, i => results[i] = item(i));
        return results;
    }

    /// <summary>
    /// Calls <paramref name="range"/> with the start and length of each run of <paramref name="size"/> items.
    /// </summary>
    public void ForRanges(int count, int size, Action<int, int> range) =>
        For((count + size - 1) / size, i => range(i * size, Math.Min(size, count - i * size)));
}
