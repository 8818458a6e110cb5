using System.Diagnostics;
using ILGPU;
using ILGPU.Runtime;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Gpu.Stages;

namespace MrlFast.Kernels.Gpu;

/// <summary>
/// Keeps the sums on the device until they are read. The host returns once a block is launched, and so prepares and
/// uploads the next while the device works.
/// </summary>
internal sealed class GpuAccumulator : IAccumulator
{
    private readonly string device;
    private readonly Workspace workspace;
    private readonly KernelPlan plan;
    private readonly bool timed;
    private readonly ArrayView<double>[] sums;
    private readonly BlockUploads uploads;
    private readonly AxisStage axes;
    private readonly MomentStage moments;
    private readonly TensorStage tensors;
    private readonly MatrixStage matrices;
    private readonly VectorStage vectorSums;

    public GpuAccumulator(
        string device,
        Workspace workspace,
        KernelPlan plan,
        BlockShape shape,
        Workers workers,
        bool timed
    )
    {
        (this.device, this.workspace, this.plan, this.timed) = (device, workspace, plan, timed);
        Capacity = shape.MostSubjects;
        sums = Array.ConvertAll(plan.Grids, _ => workspace.Allocate<double>(plan.SumCount));
        var vectors = new SubjectVectors(workspace, plan, Capacity);
        axes = new(workspace, plan, vectors);
        moments = new(workspace, plan, vectors);
        tensors = new(workspace, plan, vectors);
        matrices = new(workspace, plan, vectors);
        vectorSums = new(workspace, plan, vectors);
        uploads = new(workspace, shape, workers);
        Array.ForEach(sums, fold => fold.MemSetToZero(workspace.Stream));
        workspace.Stream.Synchronize();
    }

    public int Capacity { get; }

    public StageTimes Times { get; } = new();

    public void Add(SubjectBlock block) => DeviceFailure.Guard(device, () =>
        {
            long start = Stopwatch.GetTimestamp();
            var input = uploads.Send(block);
            Times.Transfer += Stopwatch.GetElapsedTime(start);

            // Once the block before is done, its buffer is free for the block after.
            Times.Sums += Elapsed(workspace.Stream.Synchronize);
            Times.Sums += Launch(() => axes.Run(input));
            Times.Moments += Launch(() => moments.Run(input, block.Fold));
            Times.Sums += Launch(() =>
            {
                tensors.Run(block.Count, axes.Cells, sums[block.Fold]);
                matrices.Run(block.Count, sums[block.Fold]);
                vectorSums.Run(block.Count, sums[block.Fold]);
            });
            workspace.Flush();
        });

    public Memory<double> Read(int fold)
    {
        var result = new double[plan.SumCount];
        DeviceFailure.Guard(device, () =>
        {
            Times.Sums += Elapsed(workspace.Stream.Synchronize);
            Times.Transfer += Elapsed(() => sums[fold].CopyToCPU(workspace.Stream, result));
        });
        if (plan.AllowsSingle && !Array.TrueForAll(result, double.IsFinite))
        {
            throw new BackendUnavailableException(
                $"The sums overflow single precision on the device {device}. Look for extreme weights, or use --exact "
                    + "or --backend simd."
            );
        }

        return result;
    }

    public void Write(int fold, ReadOnlySpan<double> saved)
    {
        double[] values = saved.ToArray();
        DeviceFailure.Guard(device, () => sums[fold].CopyFromCPU(workspace.Stream, values));
    }

    public void Dispose() => workspace.Dispose();

    private static TimeSpan Elapsed(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start);
    }

    /// <summary>Launches a stage. Only if it is timed does the host wait for it.</summary>
    private TimeSpan Launch(Action stage)
    {
        if (timed)
        {
            return Elapsed(stage + workspace.Stream.Synchronize);
        }

        stage();
        return TimeSpan.Zero;
    }
}
