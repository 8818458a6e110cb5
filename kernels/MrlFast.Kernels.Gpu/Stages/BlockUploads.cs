using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>Sends blocks to two buffers on the device in turn, on a stream that waits for no kernel.</summary>
internal sealed class BlockUploads
{
    private readonly Workers workers;
    private readonly AcceleratorStream stream;
    private readonly ArrayView<double>[] buffers;
    private readonly double[] staging;
    private int turn;

    public BlockUploads(Workspace workspace, BlockShape shape, Workers workers)
    {
        this.workers = workers;
        long length = (long)(shape.ValueRows + shape.NuisanceRows) * DeviceBlock.PitchFor(shape.MostSubjects);
        buffers = [workspace.Allocate<double>(length), workspace.Allocate<double>(length)];
        staging = GC.AllocateUninitializedArray<double>((int)length, pinned: true);
        stream = workspace.Own(workspace.Accelerator.CreateStream());
        if (workspace.Accelerator is CudaAccelerator cuda)
        {
            TryToLockPages(cuda, workspace);
        }
    }

    /// <summary>Returns when the block has arrived. The block before the last must have been summed.</summary>
    public DeviceBlock Send(SubjectBlock block)
    {
        int pitch = DeviceBlock.PitchFor(block.Count);
        int valueRows = block.Values.Rows;
        int rows = valueRows + block.Nuisance.Rows;
        workers.For(rows, row =>
        {
            var source = row < valueRows ? block.Values.Row(row) : block.Nuisance.Row(row - valueRows);
            source[..block.Count].CopyTo(staging.AsSpan(row * pitch));
        });

        turn = 1 - turn;
        buffers[turn].SubView(0, rows * pitch).CopyFromCPUUnsafeAsync(stream, ref staging[0], rows * pitch);
        stream.Synchronize();
        return new(buffers[turn], pitch, block.Count, valueRows, (int)block.Form);
    }

    /// <summary>CUDA copies faster from locked pages. ILGPU has no such thing for OpenCL.</summary>
    private void TryToLockPages(CudaAccelerator cuda, Workspace workspace)
    {
        try
        {
            workspace.Own(cuda.CreatePageLockFromPinned(staging));
        }
        catch (Exception error) when (error is CudaException or NotSupportedException)
        {
            // WSL 2 limits locked memory. The copy is right without it.
        }
    }
}
