using System.Reflection;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>Marks a method that is launched on a device.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class KernelAttribute : Attribute
{
    /// <summary>Whether a default fit of a large cohort launches it, so that it is worth compiling ahead.</summary>
    public bool InDefaultFit { get; init; }
}

/// <summary>An open device, which compiles each kernel at its first launch and keeps it.</summary>
internal sealed class GpuDevice
{
    public const int LargestGroup = 128;

    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Lock turn = new();
    private readonly Dictionary<MethodInfo, Kernel> loaded = [];
    private readonly Dictionary<MethodInfo, Delegate> launchers = [];

    private GpuDevice(Device device)
    {
        // ILGPU refuses a device without generic pointers. Ours are all global, and Portable says so in the source.
        if (device is CLDevice { Capabilities: { GenericAddressSpace: false } capabilities })
        {
            typeof(CLCapabilityContext)
                .GetProperty(nameof(capabilities.GenericAddressSpace), Instance)!
                .SetValue(capabilities, true);
        }

        Accelerator = device.CreateAccelerator(CreateContext());
    }

    public static IEnumerable<MethodInfo> Kernels =>
        typeof(GpuDevice)
            .Assembly.GetTypes()
            .SelectMany(type => type.GetMethods())
            .Where(method => method.IsDefined(typeof(KernelAttribute)));

    public Accelerator Accelerator { get; }

    /// <summary>Opens a device at the first call. One that is busy is tried again at the next.</summary>
    public static Func<GpuDevice> Once(Device device)
    {
        GpuDevice? opened = null;
        object? gate = null;
        return () => LazyInitializer.EnsureInitialized(ref opened, ref gate, () => new GpuDevice(device));
    }

    /// <summary>At O2, ILGPU 1.5.3 emits OpenCL for the tensor kernels that gives wrong sums.</summary>
    public static Context CreateContext() =>
        Context.Create(builder =>
            builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive).EnableAlgorithms()
        );

    public static EntryPointDescription EntryPoint(MethodInfo kernel) =>
        EntryPointDescription.FromExplicitlyGroupedKernel(kernel);

    public void LoadDefaultKernels(CancellationToken cancellation)
    {
        foreach (var kernel in Kernels.Where(method => method.GetCustomAttribute<KernelAttribute>()!.InDefaultFit))
        {
            cancellation.ThrowIfCancellationRequested();
            lock (turn)
            {
                Load(kernel);
            }
        }
    }

    /// <summary>OpenCL keeps a kernel's arguments in the kernel, so launches from different fits take turns.</summary>
    public void Launch<TArguments>(
        Action<TArguments> kernel,
        AcceleratorStream stream,
        KernelConfig grid,
        TArguments arguments
    )
        where TArguments : struct
    {
        lock (turn)
        {
            if (!launchers.TryGetValue(kernel.Method, out var launcher))
            {
                launcher = Load(kernel.Method)
                    .CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, TArguments>>();
                launchers[kernel.Method] = launcher;
            }

            ((Action<AcceleratorStream, KernelConfig, TArguments>)launcher)(stream, grid, arguments);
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

    private Kernel Load(MethodInfo method)
    {
        if (!loaded.TryGetValue(method, out var kernel))
        {
            var compiled = Accelerator.CompileKernel(EntryPoint(method));
            kernel = Accelerator.LoadKernel(compiled is CLCompiledKernel source ? Portable(source) : compiled);
            loaded[method] = kernel;
        }

        return kernel;
    }
}
