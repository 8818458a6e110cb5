using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Runtime;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>One pass's memory on a device, within a budget, and the stream that its kernels run on.</summary>
internal sealed class Workspace(GpuDevice device, long budget) : IDisposable
{
    /// <summary>Threads in a group of the kernels that share nothing.</summary>
    public const int PlainGroup = 64;

    private readonly List<IDisposable> owned = [];
    private long used;

    public AcceleratorStream Stream { get; } = device.Accelerator.CreateStream();

    public Accelerator Accelerator => device.Accelerator;

    public long Budget => budget;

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
        where TArguments : struct => device.Launch(kernel, Stream, groups, groupSize, arguments);

    /// <summary>At least <paramref name="threads"/> threads. The kernel ignores those beyond.</summary>
    public void LaunchEach<TArguments>(Action<TArguments> kernel, int threads, TArguments arguments)
        where TArguments : struct => Launch(kernel, (threads + PlainGroup - 1) / PlainGroup, PlainGroup, arguments);

    public void Dispose()
    {
        try
        {
            Stream.Synchronize();
        }
        catch (AcceleratorException)
        {
            // The failure that led here is already on its way to the user.
        }

        owned.ForEach(resource => resource.Dispose());
        Stream.Dispose();
    }
}
