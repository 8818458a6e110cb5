using System.Runtime.InteropServices;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>Asks NVIDIA's driver directly whether it has a device, which is far quicker than loading ILGPU.</summary>
internal static unsafe class CudaDriver
{
    private const int NoDeviceError = 100;

    /// <summary>The driver installs the numbered name. WSL 2 keeps it in a folder of its own.</summary>
    public static DriverLibrary Library { get; } =
        new("libcuda.so.1", "/usr/lib/wsl/lib/libcuda.so.1", "libcuda.so", "nvcuda.dll");

    /// <summary>Why it offers no device, or null if it does.</summary>
    public static string? Problem()
    {
        if (Library.Handle == 0)
        {
            return "the NVIDIA driver is not installed";
        }

        var start = (delegate* unmanaged<uint, int>)Library.Function("cuInit");
        var countDevices = (delegate* unmanaged<int*, int>)Library.Function("cuDeviceGetCount");
        if (start is null || countDevices is null)
        {
            return "its library is not a CUDA driver";
        }

        int count = 0;
        int error = start(0);
        if (error == 0)
        {
            error = countDevices(&count);
        }

        if (error is not (0 or NoDeviceError))
        {
            return $"its driver does not start ({Describe(error)})";
        }

        return count > 0 ? null : "its driver reports no device";
    }

    private static string Describe(int error)
    {
        var describe = (delegate* unmanaged<int, nint*, int>)Library.Function("cuGetErrorString");
        nint text = 0;
        bool isKnown = describe is not null && describe(error, &text) == 0 && text != 0;
        return isKnown ? Marshal.PtrToStringUTF8(text)! : FormattableString.Invariant($"error {error}");
    }
}
