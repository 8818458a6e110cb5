using System.Reflection;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>Marks a method that is launched on a device.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class KernelAttribute : Attribute;

/// <summary>An open device, which compiles each kernel at its first launch.</summary>
internal sealed class GpuDevice
{
    public const int LargestGroup = 128;

    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Dictionary<MethodInfo, Delegate> launchers = [];

    public GpuDevice(Context context, Device device)
    {
        // ILGPU refuses a device without generic pointers. Ours are all global, and Portable says so in the source.
        if (device is CLDevice { Capabilities: { GenericAddressSpace: false } capabilities })
        {
            typeof(CLCapabilityContext)
                .GetProperty(nameof(capabilities.GenericAddressSpace), Instance)!
                .SetValue(capabilities, true);
        }

        Accelerator = device.CreateAccelerator(context);
    }

    public Accelerator Accelerator { get; }

    public static EntryPointDescription EntryPoint(MethodInfo kernel) =>
        EntryPointDescription.FromExplicitlyGroupedKernel(kernel);

    /// <summary>OpenCL keeps a kernel's arguments in the kernel, so launches from different fits take turns.</summary>
    public void Launch<TArguments>(
        Action<TArguments> kernel,
        AcceleratorStream stream,
        int groups,
        int groupSize,
        TArguments arguments
    )
        where TArguments : struct
    {
        lock (launchers)
        {
            if (!launchers.TryGetValue(kernel.Method, out var launcher))
            {
                var compiled = Accelerator.CompileKernel(EntryPoint(kernel.Method));
                launchers[kernel.Method] = launcher = Accelerator
                    .LoadKernel(compiled is CLCompiledKernel source ? Portable(source) : compiled)
                    .CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, TArguments>>();
            }

            if (groups > 0)
            {
                ((Action<AcceleratorStream, KernelConfig, TArguments>)launcher)(stream, (groups, groupSize), arguments);
            }
        }
    }

    /// <summary>
    /// Mends ILGPU 1.5's OpenCL: its barrier fences only global memory, so shared tiles would race,
    /// and its generic address space is optional in OpenCL 3.
    /// </summary>
    private static CLCompiledKernel Portable(CLCompiledKernel kernel) =>
        new(
            kernel.Context,
            (SeparateViewEntryPoint)
                typeof(CLCompiledKernel)
                    .GetProperty("EntryPoint", Instance | BindingFlags.DeclaredOnly)!
                    .GetValue(kernel)!,
            kernel.Info,
            "#undef work_group_barrier\n#define work_group_barrier(flags) barrier(CLK_LOCAL_MEM_FENCE | "
                + "CLK_GLOBAL_MEM_FENCE)\n"
                + kernel.Source.Replace("__generic", "global", StringComparison.Ordinal),
            kernel.CVersion
        );
}
