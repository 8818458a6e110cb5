using System.Buffers;
using System.Runtime.CompilerServices;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Simd;

/// <summary>
/// Local tensors over the same cells. The subjects of one cell all touch the same entries, so the block is sorted
/// by cell once, each cell is summed in registers, and memory is written once per cell instead of once per subject.
/// </summary>
internal sealed class TensorFamily
{
    private readonly KernelPlan plan;
    private readonly int[] axes;
    private readonly LocalTensor[] tensors;
    private readonly int cellCount;

    public TensorFamily(KernelPlan plan, LocalTensor[] tensors)
    {
        this.plan = plan;
        this.tensors = tensors;
        axes = tensors[0].Axes;
        cellCount = axes.Aggregate(1, (count, a) => count * plan.Axes[a].Offsets.Length);
    }

    public void Add<T>(FactorValues values, int count, Matrix sums)
        where T : unmanaged, ILanes<T>
    {
        int[] order = ArrayPool<int>.Shared.Rent(count),
            keys = ArrayPool<int>.Shared.Rent(count + 1),
            ends = ArrayPool<int>.Shared.Rent(cellCount + 1);
        int runs = Sort(values, order.AsSpan(0, count), keys, ends.AsSpan(0, cellCount + 1));
        foreach (var tensor in tensors)
        {
            TensorKernel.Add<T>(plan, tensor, values, order, keys.AsSpan(0, runs + 1), sums);
        }

        ArrayPool<int>.Shared.Return(order);
        ArrayPool<int>.Shared.Return(keys);
        ArrayPool<int>.Shared.Return(ends);
    }

    /// <summary>
    /// A counting sort. It leaves in <paramref name="keys"/> the bounds of the runs within one cell, and returns their
    /// number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sort(FactorValues values, Span<int> order, Span<int> keys, Span<int> ends)
    {
        var subjectKeys = keys[..order.Length];
        subjectKeys.Clear();
        ends.Clear();
        foreach (int a in axes)
        {
            int size = plan.Axes[a].Offsets.Length;
            var cells = values.Cells[a].AsSpan(0, subjectKeys.Length);
            for (int i = 0; i < subjectKeys.Length; i++)
            {
                subjectKeys[i] = subjectKeys[i] * size + cells[i];
            }
        }

        foreach (int key in subjectKeys)
        {
            ends[key + 1]++;
        }

        for (int cell = 1; cell < ends.Length; cell++)
        {
            ends[cell] += ends[cell - 1];
        }

        for (int i = 0; i < subjectKeys.Length; i++)
        {
            order[ends[subjectKeys[i]]++] = i;
        }

        int runs = 0,
            position = keys[0] = 0;
        foreach (int end in ends[..^1])
        {
            while (position < end)
            {
                keys[++runs] = position = Math.Min(position + BlockSizes.CellRun, end);
            }
        }

        return runs;
    }
}
