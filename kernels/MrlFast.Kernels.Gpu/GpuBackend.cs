using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu;

/// <summary>The contract on one ILGPU device.</summary>
/// <param name="name">For the summary.</param>
/// <param name="device">Opened when it is first used.</param>
/// <param name="memory">The bytes to stay within. Null means nine tenths of the device's.</param>
internal sealed class GpuBackend(string name, Lazy<GpuDevice> device, long? memory = null) : Backend
{
    /// <summary>A thread for each fills the largest cards.</summary>
    private const int LargestBlock = 1 << 16;

    public override string Name => name;

    public GpuBackend WithMemory(long bytes) => new(name, device, bytes);

    /// <summary>A driver's failure as the error that a user should see.</summary>
    public Exception Explain(Exception error) =>
        IsOutOfMemory(error)
            ? new InsufficientMemoryException(
                $"The device {name} ran out of memory. Close other programs that use it, lower --max-coefficients or "
                    + "--folds, or use --backend simd.",
                error
            )
            : new BackendUnavailableException(
                $"The device {name} failed ({(error as CLException)?.Error.ToString() ?? error.Message}). "
                    + "Update its driver, or use --backend simd.",
                error
            );

    /// <summary>Halves the block until everything fits.</summary>
    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers)
    {
        for (int capacity = Math.Min(shape.MostSubjects, LargestBlock); ; capacity /= 2)
        {
            Workspace? workspace = null;
            try
            {
                workspace = new(device.Value, memory ?? device.Value.Accelerator.MemorySize / 10 * 9);
                return new GpuAccumulator(this, workspace, plan, shape with { MostSubjects = capacity });
            }
            catch (Exception error)
                when (error is AcceleratorException or InsufficientMemoryException or NotSupportedException)
            {
                workspace?.Dispose();
                if (!IsOutOfMemory(error) || capacity <= Workspace.PlainGroup)
                {
                    throw Explain(error);
                }
            }
        }
    }

    private static bool IsOutOfMemory(Exception error) =>
        error
            is InsufficientMemoryException
                or CLException
                {
                    Error: CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE
                        or CLError.CL_OUT_OF_RESOURCES
                        or CLError.CL_OUT_OF_HOST_MEMORY
                        or CLError.CL_INVALID_BUFFER_SIZE
                }
        || (
            error is CudaException cuda
            && cuda.Error.Replace('_', ' ').Contains("out of memory", StringComparison.OrdinalIgnoreCase)
        );
}
