using System.Diagnostics;
using ILGPU;
using ILGPU.Runtime;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Gpu.Stages;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Gpu;

/// <summary>
/// Keeps the sums on the device until they are read. Blocks go up through two pinned buffers in turn, on a stream of
/// their own, so the host prepares and uploads one block while the device works on the one before.
/// </summary>
internal sealed class GpuAccumulator : IAccumulator
{
    private readonly GpuBackend backend;
    private readonly Workspace workspace;
    private readonly AcceleratorStream uploads;
    private readonly (PageLockedArray1D<double> Pinned, ArrayView<double> Device)[] inputs;
    private readonly ArrayView<double>[] sums;
    private readonly SubjectVectors vectors;
    private readonly MomentStage moments;
    private readonly AxisStage axes;
    private readonly TensorStage tensors;
    private readonly DenseStage dense;
    private readonly int sumCount;
    private ProfilingMarker[] marks = [];
    private int turn;

    public GpuAccumulator(GpuBackend backend, Workspace workspace, KernelPlan plan, BlockShape shape)
    {
        (this.backend, this.workspace, Capacity, sumCount) = (backend, workspace, shape.MostSubjects, plan.SumCount);
        sums = Array.ConvertAll(plan.Grids, _ => workspace.Allocate<double>(plan.SumCount));
        vectors = new(workspace, plan, Capacity);
        (moments, axes, tensors, dense) = (
            new(workspace, plan, vectors),
            new(workspace, plan, vectors),
            new(workspace, plan, vectors),
            new(workspace, plan, vectors)
        );
        long length = (long)(shape.ValueRows + shape.NuisanceRows) * Matrix.RoundUp(Capacity, 32);
        ArrayView<double>[] buffers = [workspace.Allocate<double>(length), workspace.Allocate<double>(length)];
        inputs = Array.ConvertAll(buffers, buffer =>
            (workspace.Own(workspace.Accelerator.AllocatePageLocked1D<double>(length)), buffer)
        );
        uploads = workspace.Own(workspace.Accelerator.CreateStream());
        Array.ForEach(sums, fold => fold.MemSetToZero(workspace.Stream));
        workspace.Stream.Synchronize();
    }

    public int Capacity { get; }

    public StageTimes Times { get; } = new();

    public void Add(SubjectBlock block) =>
        Guarded(() =>
        {
            long start = Stopwatch.GetTimestamp();
            var (pinned, device) = inputs[turn ^= 1];

            // Rows start on a multiple of 32 subjects, so that a warp's read is one aligned transaction.
            int pitch = Matrix.RoundUp(block.Count, 32),
                rows = block.Values.Rows + block.Nuisance.Rows;
            for (int row = 0; row < rows; row++)
            {
                (row < block.Values.Rows ? block.Values.Row(row) : block.Nuisance.Row(row - block.Values.Rows))[
                    ..block.Count
                ]
                    .CopyTo(pinned.Span[(row * pitch)..]);
            }

            device.SubView(0, rows * pitch).CopyFrom(uploads, pinned.ArrayView.SubView(0, rows * pitch));
            uploads.Synchronize();
            Times.Transfer += Stopwatch.GetElapsedTime(start);

            FinishBlock();
            var input = new DeviceBlock(device, pitch, block.Count, block.Values.Rows, (int)block.Form);
            var before = workspace.Stream.AddProfilingMarker();
            moments.Run(input, block.Fold);
            var between = workspace.Stream.AddProfilingMarker();
            axes.Run(input);
            tensors.Run(block.Count, axes.Cells, sums[block.Fold]);
            dense.Run(block.Count, sums[block.Fold]);
            marks = [before, between, workspace.Stream.AddProfilingMarker()];
        });

    public Memory<double> Read(int fold)
    {
        var result = new double[sumCount];
        Guarded(() =>
        {
            FinishBlock();
            long start = Stopwatch.GetTimestamp();
            sums[fold].CopyToCPU(workspace.Stream, result);
            Times.Transfer += Stopwatch.GetElapsedTime(start);
        });
        return result;
    }

    public void Write(int fold, ReadOnlySpan<double> saved)
    {
        double[] values = saved.ToArray();
        Guarded(() => sums[fold].CopyFromCPU(workspace.Stream, values));
    }

    public void Dispose()
    {
        workspace.Dispose();
        Array.ForEach(marks, mark => mark.Dispose());
    }

    private void FinishBlock()
    {
        workspace.Stream.Synchronize();
        if (marks is [var before, var between, var after])
        {
            Times.Moments += between.MeasureFrom(before);
            Times.Sums += after.MeasureFrom(between);
            Array.ForEach(marks, mark => mark.Dispose());
            marks = [];
        }
    }

    private void Guarded(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is AcceleratorException or InternalCompilerException)
        {
            throw backend.Explain(error);
        }
    }
}
