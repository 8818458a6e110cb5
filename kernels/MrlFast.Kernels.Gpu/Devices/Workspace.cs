using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;
using MrlFast.Kernels.Gpu.Stages;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>One pass's memory on a device, within a budget, and the stream that its kernels run on.</summary>
internal sealed class Workspace(GpuDevice device, long budget, CancellationToken cancellation) : IDisposable
{
    /// <summary>Threads in a group of the kernels that share nothing.</summary>
    public const int PlainGroup = 64;

    private readonly List<IDisposable> owned = [];
    private long used;

    public AcceleratorStream Stream { get; } = device.Accelerator.CreateStream();

    public Accelerator Accelerator => device.Accelerator;

    /// <summary>
    /// The bytes that a stage may take for sums in the making: at most 256 MB, as more only saves launches.
    /// </summary>
    public long ScratchBytes => Math.Min(1 << 28, budget / 8);

    /// <exception cref="InsufficientMemoryException">
    /// Past the budget, or past the quarter of it that OpenCL promises to one buffer.
    /// </exception>
    public ArrayView<T> Allocate<T>(long length)
        where T : unmanaged
    {
        long bytes = length * Unsafe.SizeOf<T>();
        if ((used += bytes) > budget || bytes > budget / 4 || length > int.MaxValue)
        {
            throw new InsufficientMemoryException();
        }

        return Own(Accelerator.Allocate1D<T>(Math.Max(1, length))).View;
    }

    public ArrayView<T> Upload<T>(IEnumerable<T> values)
        where T : unmanaged
    {
        T[] array = [.. values.DefaultIfEmpty()];
        var view = Allocate<T>(array.Length);
        view.CopyFromCPU(Stream, array);
        return view;
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    public void Launch<TArguments>(Action<TArguments> kernel, int groups, int groupSize, TArguments arguments)
        where TArguments : struct
    {
        cancellation.ThrowIfCancellationRequested();
        if (groups > 0)
        {
            device.Launch(kernel, Stream, (groups, groupSize), arguments);
        }
    }

    /// <summary>At least <paramref name="threads"/> threads. The kernel ignores those beyond.</summary>
    public void LaunchEach<TArguments>(Action<TArguments> kernel, int threads, TArguments arguments)
        where TArguments : struct => Launch(kernel, DeviceMath.Parts(threads, PlainGroup), PlainGroup, arguments);

    /// <summary>Starts what has been launched. An OpenCL driver may otherwise hold it until the host waits.</summary>
    public void Flush()
    {
        if (Stream is CLStream stream)
        {
            CLException.ThrowIfFailed(CLAPI.CurrentAPI.FlushCommandQueue(stream.CommandQueue));
        }
    }

    public void Dispose()
    {
        DespiteFaults(Stream.Synchronize);
        foreach (var resource in owned)
        {
            DespiteFaults(resource.Dispose);
        }

        DespiteFaults(Stream.Dispose);
    }

    /// <summary>
    /// After a fault every call of CUDA fails, a free too. The fault itself is on its way to the user.
    /// </summary>
    private static void DespiteFaults(Action release)
    {
        try
        {
            release();
        }
        catch (AcceleratorException)
        {
            // The driver takes the memory back with the process.
        }
    }
}
