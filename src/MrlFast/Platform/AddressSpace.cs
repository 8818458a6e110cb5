using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace MrlFast.Platform;

/// <summary>
/// The room that Linux's <c>ulimit -v</c> and <c>ulimit -d</c> leave, as schedulers set them. They count memory that is
/// reserved and never used. The runtime reserves over half of the first limit as it starts, and threads and native
/// libraries must share the rest.
/// </summary>
internal static unsafe class AddressSpace
{
    public const long Megabyte = 1 << 20;

    /// <summary>Limits glibc's arenas from the start of a process.</summary>
    public const string ArenaVariable = "MALLOC_ARENA_MAX";

    /// <summary>Linux's RLIMIT_DATA, RLIMIT_STACK and RLIMIT_AS.</summary>
    private const int DataResource = 2,
        StackResource = 3,
        AddressResource = 9;

    /// <summary>glibc's M_ARENA_MAX, an option of <c>mallopt</c>.</summary>
    private const int MostArenasOption = -8;

    /// <summary>glibc reserves an arena for each thread that allocates, up to eight for a core.</summary>
    private const long ArenaBytes = 64 * Megabyte;

    /// <summary>
    /// For code yet to be loaded, and the threads outside the pool: they read ahead and take signals.
    /// </summary>
    private const long SetAside = 192 * Megabyte;

    private const long UsualStackBytes = 8 * Megabyte;

    private static readonly long? AddressLimit = Limit(AddressResource),
        DataLimit = Limit(DataResource);

    public static bool LimitsAddresses => AddressLimit is not null;

    public static bool IsLimited => LimitsAddresses || DataLimit is not null;

    /// <summary>The bytes that can still be reserved: <see cref="long.MaxValue"/> if there is no limit.</summary>
    public static long Free
    {
        get
        {
            const int TotalField = 0,
                DataField = 5;
            const string Usage = "/proc/self/statm";
            if (!IsLimited || !File.Exists(Usage))
            {
                return long.MaxValue;
            }

            string[] pages = File.ReadAllText(Usage).Split(' ');
            long Left(long? limit, int place) =>
                limit - long.Parse(pages[place], CultureInfo.InvariantCulture) * Environment.SystemPageSize
                ?? long.MaxValue;
            return Math.Max(0, Math.Min(Left(AddressLimit, TotalField), Left(DataLimit, DataField)));
        }
    }

    /// <summary>The tighter limit, as the shell's command that sets it.</summary>
    public static string LimitCommand =>
        DataLimit < (AddressLimit ?? long.MaxValue)
            ? Invariant($"ulimit -d {DataLimit / 1024}")
            : Invariant($"ulimit -v {AddressLimit / 1024}");

    /// <summary>What a thread reserves for its stack.</summary>
    public static long StackBytes => Limit(StackResource) ?? UsualStackBytes;

    /// <summary>
    /// Under a limit, gives a quarter of the spare room to malloc's arenas and half to the pool's threads. Left alone
    /// they take it all, and the runtime ends the process when it cannot start a thread. These settings hold for the
    /// whole process, so only the front ends call this.
    /// </summary>
    /// <returns>The threads that a fit can afford, at most one for a core.</returns>
    public static int Ration()
    {
        if (!IsLimited)
        {
            return Environment.ProcessorCount;
        }

        // The Parquet reader's usual allocator reserves 1 GB at once if it can, which may leave nothing.
        TrySetForLibraries("ARROW_DEFAULT_MEMORY_POOL", "system");

        long spare = Free - SetAside;
        if (
            Environment.GetEnvironmentVariable(ArenaVariable) is null
            && LibcFunction("mallopt") is not 0 and var mallopt
        )
        {
            int arenas = (int)Math.Clamp(spare / 4 / ArenaBytes, 1, 8 * Environment.ProcessorCount);
            _ = ((delegate* unmanaged<int, int, int>)mallopt)(MostArenasOption, arenas);
        }

        int threads = (int)Math.Clamp(spare / 2 / StackBytes, 1, Limits.Threads);
        ThreadPool.GetMinThreads(out int fewest, out int fewestForFiles);
        ThreadPool.GetMaxThreads(out _, out int mostForFiles);
        ThreadPool.SetMinThreads(Math.Min(fewest, threads), fewestForFiles);
        ThreadPool.SetMaxThreads(threads, mostForFiles);
        return Math.Min(threads, Environment.ProcessorCount);
    }

    /// <summary>Sets a variable where native code sees it, unless it is set. .NET keeps its own copy of them.</summary>
    public static bool TrySetForLibraries(string variable, string value)
    {
        var set = (delegate* unmanaged<byte*, byte*, int, int>)LibcFunction("setenv");
        fixed (
            byte* name = Encoding.UTF8.GetBytes($"{variable}\0"),
                text = Encoding.UTF8.GetBytes($"{value}\0")
        )
        {
            return set(name, text, 0) == 0;
        }
    }

    private static long? Limit(int resource)
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess || LibcFunction("getrlimit") is 0)
        {
            return null;
        }

        // The soft limit, then the hard one. All bits are set if there is none.
        long* limits = stackalloc long[2];
        int status = ((delegate* unmanaged<int, long*, int>)LibcFunction("getrlimit"))(resource, limits);
        return status == 0 && limits[0] > 0 ? limits[0] : null;
    }

    public static nint LibcFunction(string name) =>
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), name, out nint address) ? address : 0;
}
