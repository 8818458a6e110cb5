using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu;

/// <summary>The contract on one ILGPU device.</summary>
/// <param name="name">For the summary.</param>
/// <param name="device">Opens the device when it is first used, and gives the same one afterwards.</param>
/// <param name="memory">The bytes to stay within. Null means nine tenths of the device's.</param>
/// <param name="timed">Whether to wait for each stage, so as to time it.</param>
internal sealed class GpuBackend(string name, Func<GpuDevice> device, long? memory = null, bool timed = false) : Backend
{
    /// <summary>A thread for each fills the largest cards.</summary>
    public const int LargestBlock = 1 << 16;

    public override string Name => name;

    internal override bool EvaluatesLinearisations => true;

    public GpuBackend WithMemory(long bytes) => new(name, device, bytes, timed);

    internal override Backend Timed() => new GpuBackend(name, device, memory, timed: true);

    internal override void Prepare(CancellationToken cancellation) =>
        DeviceFailure.Guard(name, () => device().LoadDefaultKernels(cancellation));

    /// <summary>Halves the block until everything fits.</summary>
    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers)
    {
        for (int capacity = Math.Min(shape.MostSubjects, LargestBlock); ; capacity /= 2)
        {
            Workspace? workspace = null;
            try
            {
                var opened = device();
                workspace = new(opened, memory ?? opened.Accelerator.MemorySize / 10 * 9, workers.Cancellation);
                return new GpuAccumulator(
                    name,
                    workspace,
                    plan,
                    shape with
                    {
                        MostSubjects = capacity,
                    },
                    workers,
                    timed
                );
            }
            catch (Exception error) when (DeviceFailure.Is(error))
            {
                workspace?.Dispose();
                if (!DeviceFailure.IsOutOfMemory(error) || capacity <= Workspace.PlainGroup)
                {
                    throw DeviceFailure.Explain(name, error);
                }
            }
        }
    }
}
