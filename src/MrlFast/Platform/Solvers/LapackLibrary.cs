using System.Runtime.InteropServices;
using System.Text;

namespace MrlFast.Platform;

/// <summary>A loaded LAPACK library, and all that differs between MKL, OpenBLAS and Accelerate.</summary>
internal sealed unsafe class LapackLibrary
{
    /// <summary>
    /// OpenBLAS reserves this for each of its own threads, and for each call in progress. If the system refuses, it
    /// asks again for ever.
    /// </summary>
    public const long BufferBytes = 128 * AddressSpace.Megabyte;

    /// <summary>Since macOS 13.3, Accelerate has a current LAPACK under names that end so.</summary>
    private const string AccelerateSuffix = "$NEWLAPACK";

    /// <summary>Accelerate's BLAS_THREADING_SINGLE_THREADED.</summary>
    private const int AccelerateSingleThreaded = 1;

    private readonly object gate = new();
    private readonly delegate* unmanaged<int, int> setMklThreads,
        setAccelerateThreading;
    private readonly delegate* unmanaged<int, void> setOpenBlasThreads;
    private readonly delegate* unmanaged<int> getOpenBlasThreads,
        getAccelerateThreading;
    private int activeCalls,
        hostThreads;

    private LapackLibrary(nint handle, string path)
    {
        Handle = handle;
        IsAccelerate = Symbol("dpotrf" + AccelerateSuffix) != 0 || Path.GetFileName(path) == "Accelerate";
        Name = Describe() ?? $"LAPACK ({Path.GetFileName(path)})";
        setMklThreads = (delegate* unmanaged<int, int>)Symbol("MKL_Set_Num_Threads_Local");
        setOpenBlasThreads = (delegate* unmanaged<int, void>)Symbol("openblas_set_num_threads");
        getOpenBlasThreads = (delegate* unmanaged<int>)Symbol("openblas_get_num_threads");
        setAccelerateThreading = (delegate* unmanaged<int, int>)Symbol("BLASSetThreading");
        getAccelerateThreading = (delegate* unmanaged<int>)Symbol("BLASGetThreading");
    }

    /// <summary>The same for all names of one library.</summary>
    public nint Handle { get; }

    public string Name { get; }

    public bool IsAccelerate { get; }

    /// <summary>
    /// Whether this is an OpenBLAS built without threads that does not declare USE_LOCKING. Two calls at once then take
    /// the same buffer, and both give wrong numbers.
    /// </summary>
    public bool IsUnlockedSerial =>
        Symbol("openblas_get_parallel") is not 0 and var threading
        && ((delegate* unmanaged<int>)threading)() == 0
        && Text("openblas_get_config")?.Contains("USE_LOCKING", StringComparison.Ordinal) != true;

    public static LapackLibrary? TryLoad(string path) =>
        NativeLibrary.TryLoad(path, out nint handle) ? new(handle, path) : null;

    /// <summary>The address of a Fortran routine, such as <c>dpotrf</c>, or 0.</summary>
    public nint Routine(string name) =>
        IsAccelerate && Symbol(name + AccelerateSuffix) is not 0 and var current ? current : Symbol($"{name}_");

    /// <summary>Holds the library to the calling thread until the result is disposed.</summary>
    public Call Enter()
    {
        lock (gate)
        {
            // One call can always use the buffer that the library's check left. Others wait until there is surely room
            // for theirs, since those in progress may not have reserved their own yet.
            while (activeCalls > 0 && AddressSpace.Free < (activeCalls + 2) * BufferBytes)
            {
                Monitor.Wait(gate);
            }

            // OpenBLAS has only a process-wide setting, which a host such as R shares, so it is put back.
            if (activeCalls++ == 0 && setOpenBlasThreads is not null)
            {
                hostThreads = getOpenBlasThreads();
                setOpenBlasThreads(1);
            }
        }

        return new(this, SetForThisThread(setMklThreads is null ? AccelerateSingleThreaded : 1));
    }

    private void Leave(int threadSetting)
    {
        SetForThisThread(threadSetting);
        lock (gate)
        {
            if (--activeCalls == 0 && setOpenBlasThreads is not null)
            {
                setOpenBlasThreads(hostThreads);
            }

            Monitor.PulseAll(gate);
        }
    }

    /// <summary>MKL, and Accelerate since macOS 15, have a setting for each thread. Returns its former value.</summary>
    private int SetForThisThread(int setting)
    {
        if (setMklThreads is not null)
        {
            return setMklThreads(setting);
        }

        if (setAccelerateThreading is null)
        {
            return setting;
        }

        int former = getAccelerateThreading();
        _ = setAccelerateThreading(setting);
        return former;
    }

    private nint Symbol(string name) => NativeLibrary.TryGetExport(Handle, name, out nint address) ? address : 0;

    private string? Text(string function) =>
        Symbol(function) is not 0 and var address
            ? Marshal.PtrToStringAnsi(((delegate* unmanaged<nint>)address)())
            : null;

    private string? Describe()
    {
        if (IsAccelerate)
        {
            return "Accelerate";
        }

        if (Symbol("MKL_Get_Version_String") is not 0 and var version)
        {
            byte* text = stackalloc byte[200];
            ((delegate* unmanaged<byte*, int, void>)version)(text, 199);
            string[] words = Encoding.ASCII.GetString(text, 199).Split([' ', '-', '\0']);
            return $"MKL {words.SkipWhile(word => word != "Version").Skip(1).FirstOrDefault()}".TrimEnd();
        }

        return Text("openblas_get_config") is { } configuration
            ? $"{string.Join(' ', configuration.Split(' ').Take(2))} ({Text("openblas_get_corename")})"
            : null;
    }

    public readonly ref struct Call(LapackLibrary library, int threadSetting) : IDisposable
    {
        public void Dispose() => library.Leave(threadSetting);
    }
}
