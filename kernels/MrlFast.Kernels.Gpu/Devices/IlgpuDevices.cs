using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>
/// Describes devices through ILGPU. It bypasses the context's own search, which on WSL sets a second resolver of
/// libraries and throws, and in which one OpenCL device's failure hides all later ones.
/// </summary>
internal static class IlgpuDevices
{
    /// <summary>ILGPU looks for libcuda.so and libOpenCL.so, which only development packages install.</summary>
    static IlgpuDevices()
    {
        var ilgpu = typeof(Context).Assembly;
        try
        {
            NativeLibrary.SetDllImportResolver(ilgpu, (name, _, _) => Resolve(name));
        }
        catch (InvalidOperationException)
        {
            // The program that hosts us uses ILGPU too, and has set its resolver. We answer where that finds nothing.
            AssemblyLoadContext.GetLoadContext(ilgpu)!.ResolvingUnmanagedDll += (caller, name) =>
                caller == ilgpu ? Resolve(name) : 0;
        }
    }

    public static DeviceInfo[] Cuda()
    {
        // ILGPU swallows a driver's errors here.
        var devices = CudaDevice.GetDevices(_ => true);
        return devices.IsEmpty
            ? [new(DeviceInfo.Cuda) { Problem = "its driver fails to describe its devices" }]
            : [.. devices.Cast<CudaDevice>().Select(Describe)];
    }

    public static DeviceInfo OpenCl(nint platform, nint device)
    {
        try
        {
            return Describe(new CLDevice(platform, device));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // ILGPU parses a driver's texts, so an odd driver can raise any kind of error.
            return new(DeviceInfo.OpenCL) { Problem = $"its driver fails ({DeviceFailure.Cause(error)})" };
        }
    }

    private static nint Resolve(string name) =>
        name.ToLowerInvariant() switch
        {
            "cuda" or "nvcuda" => CudaDriver.Library.Handle,
            "opencl" => OpenClDriver.Library.Handle,
            _ => 0,
        };

    private static DeviceInfo Describe(CudaDevice device)
    {
        bool isKnown = device is { Architecture: not null, InstructionSet: not null };
        var info = new DeviceInfo(DeviceInfo.Cuda)
        {
            IsGpu = true,
            ClockMegahertz = device.ClockRate,
            Driver = $"CUDA {device.DriverVersion}, {device.Architecture}",
            Problem = isKnown ? null : "ILGPU does not know its architecture or its driver",
        };
        return Complete(info, device);
    }

    private static DeviceInfo Describe(CLDevice device)
    {
        var info = new DeviceInfo(DeviceInfo.OpenCL)
        {
            IsGpu = device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU),
            ClockMegahertz = device.ClockRate,
            Driver = $"{device.PlatformName}, {device.PlatformVersion}",
            Problem = device.Capabilities.Float64 ? null : "it has no double precision (FP64)",
        };
        return Complete(info, device);
    }

    private static DeviceInfo Complete(DeviceInfo info, Device device)
    {
        bool hasRoom = device.MaxNumThreadsPerGroup >= GpuDevice.LargestGroup;
        info = info with
        {
            Name = device.Name.Trim(),
            Memory = device.MemorySize,
            Processors = device.NumMultiprocessors,
            Problem = info.Problem ?? (hasRoom ? null : $"its groups have under {GpuDevice.LargestGroup} threads"),
        };
        return info.Problem is null ? info with { Backend = new GpuBackend(info.Label, GpuDevice.Once(device)) } : info;
    }
}
