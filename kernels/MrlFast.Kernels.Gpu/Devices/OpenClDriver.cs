namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>Asks the OpenCL loader directly for its devices, which is far quicker than loading ILGPU.</summary>
internal static unsafe class OpenClDriver
{
    // The values of cl_device_type.
    private const ulong GpuType = 4;
    private const ulong AllTypes = 0xFFFFFFFF;

    /// <summary>The most platforms, and the most devices in each, that are listed.</summary>
    private const int Most = 64;

    /// <summary>Users have the numbered name. The plain one comes with the development package.</summary>
    public static DriverLibrary Library { get; } =
        new("libOpenCL.so.1", "libOpenCL.so", "OpenCL.dll", "/System/Library/Frameworks/OpenCL.framework/OpenCL");

    public static bool HasGpu => List(GpuType).Count > 0;

    public static List<(nint Platform, nint Device)> Devices() => List(AllTypes);

    /// <summary>Why there are no <see cref="Devices"/>.</summary>
    public static string Absence() =>
        Library.Handle == 0 ? "an OpenCL driver is not installed"
        : Platforms().Length == 0 ? "an OpenCL driver is not installed, only its loader"
        : "its driver reports no device";

    private static nint[] Platforms()
    {
        var list = (delegate* unmanaged<uint, nint*, uint*, int>)Library.Function("clGetPlatformIDs");
        nint* platforms = stackalloc nint[Most];
        uint count = 0;
        bool listed = list is not null && list(Most, platforms, &count) == 0;
        return listed ? new Span<nint>(platforms, (int)Math.Min(count, Most)).ToArray() : [];
    }

    /// <summary>A platform that fails is passed over, and the others still count.</summary>
    private static List<(nint Platform, nint Device)> List(ulong type)
    {
        var list = (delegate* unmanaged<nint, ulong, uint, nint*, uint*, int>)Library.Function("clGetDeviceIDs");
        nint* devices = stackalloc nint[Most];
        List<(nint, nint)> found = [];
        foreach (nint platform in Platforms())
        {
            uint count = 0;
            bool listed = list is not null && list(platform, type, Most, devices, &count) == 0;
            for (int d = 0; listed && d < Math.Min(count, Most); d++)
            {
                found.Add((platform, devices[d]));
            }
        }

        return found;
    }
}
