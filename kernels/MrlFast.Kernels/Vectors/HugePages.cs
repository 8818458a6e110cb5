using System.Runtime.InteropServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// Asks Linux to back a large array with 2 MB pages. That saves a fault for every 4 KB, and TLB misses in the kernels'
/// gathers.
/// </summary>
internal static unsafe class HugePages
{
    private const nuint Page = 4096,
        HugePage = 2 << 20;
    private const int AdviseHugePage = 14;

    private static readonly nint Advise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? address
            : 0;

    /// <summary>It is only advice, so a refusal is no error.</summary>
    public static void Request(double[] data)
    {
        nuint bytes = (nuint)data.Length * sizeof(double);
        if (Advise != 0 && bytes >= HugePage)
        {
            fixed (double* start = data)
            {
                _ = ((delegate* unmanaged<nuint, nuint, int, int>)Advise)(
                    (nuint)start & ~(Page - 1),
                    bytes,
                    AdviseHugePage
                );
            }
        }
    }
}
