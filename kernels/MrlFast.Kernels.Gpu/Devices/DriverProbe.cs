using System.Runtime.InteropServices;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>Asks the drivers directly whether there is a GPU, which takes far less time than loading ILGPU.</summary>
internal static unsafe class DriverProbe
{
    private const ulong OpenClGpu = 4;

    /// <summary>
    /// ILGPU looks only for libOpenCL.so, which comes with the development package. Users have the numbered one.
    /// </summary>
    public static nint OpenClLibrary =>
        Load("libOpenCL.so.1", "libOpenCL.so", "OpenCL.dll", "/System/Library/Frameworks/OpenCL.framework/OpenCL");

    public static nint CudaLibrary => Load("libcuda.so.1", "nvcuda.dll");

    public static bool HasGpu() => HasCudaDevice() || HasOpenClGpu();

    private static nint Load(params string[] names) =>
        names
            .Select(name => NativeLibrary.TryLoad(name, out nint library) ? library : 0)
            .FirstOrDefault(library => library != 0);

    private static bool HasCudaDevice()
    {
        int count = 0;
        return CudaLibrary is not 0 and var cuda
            && ((delegate* unmanaged<uint, int>)NativeLibrary.GetExport(cuda, "cuInit"))(0) == 0
            && ((delegate* unmanaged<int*, int>)NativeLibrary.GetExport(cuda, "cuDeviceGetCount"))(&count) == 0
            && count > 0;
    }

    private static bool HasOpenClGpu()
    {
        const int MostPlatforms = 16;
        nint library = OpenClLibrary;
        nint* platforms = stackalloc nint[MostPlatforms];
        uint count = 0,
            devices = 0;
        if (
            library == 0
            || ((delegate* unmanaged<uint, nint*, uint*, int>)NativeLibrary.GetExport(library, "clGetPlatformIDs"))(
                MostPlatforms,
                platforms,
                &count
            ) != 0
        )
        {
            return false;
        }

        var listDevices = (delegate* unmanaged<nint, ulong, uint, nint*, uint*, int>)
            NativeLibrary.GetExport(library, "clGetDeviceIDs");
        for (int p = 0; p < Math.Min(count, MostPlatforms); p++)
        {
            if (listDevices(platforms[p], OpenClGpu, 0, null, &devices) == 0 && devices > 0)
            {
                return true;
            }
        }

        return false;
    }
}
