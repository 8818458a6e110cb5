using System.Runtime.ExceptionServices;

namespace MrlFast.IO.Reading;

/// <summary>Makes a sequence of the items that a parser pushes out through a callback.</summary>
internal static class Handover
{
    /// <summary>A native parser keeps buffers on its stack, and some systems give a thread only 512 KB.</summary>
    private const int StackBytes = 8 << 20;

    /// <summary>
    /// Runs <paramref name="produce"/> on a thread of its own, in turns with the caller: an item stays untouched until
    /// the next is asked for. Its exception is thrown to the caller.
    /// </summary>
    /// <param name="produce">
    /// Gets the function that hands an item over. Once that returns false, nobody wants more, and it must return.
    /// </param>
    public static IEnumerable<T> Sequence<T>(Action<Func<T, bool>> produce)
        where T : class
    {
        using var offered = new SemaphoreSlim(0);
        using var taken = new SemaphoreSlim(0);
        T? current = null;
        ExceptionDispatchInfo? failure = null;
        bool isAbandoned = false;

        bool Offer(T item)
        {
            if (!isAbandoned)
            {
                current = item;
                offered.Release();
                taken.Wait();
            }

            return !isAbandoned;
        }

        void Run()
        {
            try
            {
                produce(Offer);
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }

            current = null;
            offered.Release();
        }

        var producer = new Thread(Run, StackBytes) { IsBackground = true };
        producer.Start();
        try
        {
            for (offered.Wait(); current is not null; offered.Wait())
            {
                yield return current;
                taken.Release();
            }

            failure?.Throw();
        }
        finally
        {
            isAbandoned = true;
            taken.Release();
            producer.Join();
        }
    }
}
