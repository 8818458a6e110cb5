using System.Collections.Concurrent;

namespace MrlFast.Native;

/// <summary>A handle is a number that is never used again, so one that was freed is an error and no crash.</summary>
internal static class Handles
{
    private static readonly ConcurrentDictionary<long, object> Live = [];
    private static long last;

    public static long Add(object value)
    {
        long handle = Interlocked.Increment(ref last);
        Live[handle] = value;
        return handle;
    }

    public static T Get<T>(long handle)
        where T : class => Live.GetValueOrDefault(handle) as T ?? throw Dead(handle);

    public static void Free(long handle)
    {
        if (handle != 0)
        {
            ((Live.TryRemove(handle, out object? value) ? value : throw Dead(handle)) as IDisposable)?.Dispose();
        }
    }

    private static MisuseException Dead(long handle) =>
        new($"Handle {handle} is of another kind, has been freed, or was never given out.");
}
