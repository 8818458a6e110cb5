using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>The machine's devices, found once. Their compiled kernels last as long as the process.</summary>
internal static class DeviceCatalog
{
    private static readonly Lazy<DeviceInfo[]> Found = new(Find);

    /// <summary>The best first: real GPUs, CUDA before OpenCL, and then by memory.</summary>
    public static DeviceInfo[] Devices => Found.Value;

    /// <summary>At O2, ILGPU 1.5.3 emits OpenCL for the tensor kernels that gives wrong sums.</summary>
    public static Context CreateContext(Action<Context.Builder> devices) =>
        Context.Create(builder =>
            devices(
                builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive).Profiling().EnableAlgorithms()
            )
        );

    private static DeviceInfo[] Find()
    {
        NativeLibrary.SetDllImportResolver(typeof(Context).Assembly, (name, _, _) =>
            name.Contains("OpenCL", StringComparison.OrdinalIgnoreCase) ? DriverProbe.OpenClLibrary : 0
        );
        DeviceInfo[] cuda = Search(DeviceInfo.Cuda, DriverProbe.CudaLibrary != 0, "the NVIDIA driver", builder =>
            builder.Cuda(_ => true)
        );
        DeviceInfo[] openCl = Search(DeviceInfo.OpenCL, DriverProbe.OpenClLibrary != 0, "an OpenCL driver", builder =>
            builder.OpenCL(_ => true)
        );
        return [.. cuda.Concat(openCl).OrderBy(device => (!device.IsGpu, device.Api, -device.Memory))];
    }

    private static DeviceInfo[] Search(string api, bool installed, string driver, Action<Context.Builder> devices)
    {
        DeviceInfo[] Nothing(string problem) => [new(api, null, false, 0, problem, null)];
        try
        {
            var context = installed ? CreateContext(devices) : null;
            return context is null ? Nothing($"{driver} is not installed")
                : context.Devices.IsEmpty ? Nothing("its driver reports no device")
                : [.. context.Devices.Select(device => Describe(api, context, device))];
        }
        catch (Exception error)
            when (error
                    is AcceleratorException
                        or NotSupportedException
                        or DllNotFoundException
                        or EntryPointNotFoundException
                        or InvalidOperationException
            )
        {
            return Nothing($"its driver fails ({error.Message})");
        }
    }

    private static DeviceInfo Describe(string api, Context context, Device device)
    {
        string? problem = device switch
        {
            CLDevice { Capabilities.Float64: false } => "it has no double precision (FP64)",
            CudaDevice { Architecture: null } or CudaDevice { InstructionSet: null } =>
                "ILGPU does not know its architecture or its driver",
            { MaxNumThreadsPerGroup: < GpuDevice.LargestGroup } =>
                $"its groups have under {GpuDevice.LargestGroup} threads",
            _ => null,
        };
        string name = device.Name.Trim();
        return new(
            api,
            name,
            device is CudaDevice || ((CLDevice)device).DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU),
            device.MemorySize,
            problem,
            problem is null ? new GpuBackend($"{api} ({name})", new(() => new GpuDevice(context, device))) : null
        );
    }
}
