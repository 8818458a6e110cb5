using ILGPU;
using ILGPU.Runtime;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Sorts a block by cell, once for each family of tensors. It is a counting sort without atomics:
/// each thread takes every k-th subject, and counts into a histogram of its own.
/// </summary>
internal sealed class CellSort
{
    private const int MostThreadsPerFamily = 128,
        SubjectsPerThread = 512,
        MostCounters = 1 << 24;

    private readonly Workspace workspace;
    private readonly Arguments arguments;

    /// <param name="workspace">The device.</param>
    /// <param name="plan">The axes.</param>
    /// <param name="familyAxes">Per family, the axes whose cells form its key, the slowest first.</param>
    /// <param name="capacity">Of a block.</param>
    public CellSort(Workspace workspace, KernelPlan plan, int[][] familyAxes, int capacity)
    {
        this.workspace = workspace;
        int bounds = 0,
            digits = 0;
        Families = Array.ConvertAll(familyAxes, axes =>
        {
            int cells = axes.Aggregate(1, (count, a) => count * plan.Axes[a].Offsets.Length);
            var family = new Family(digits, axes.Length, bounds, cells);
            (bounds, digits) = (bounds + cells + 1, digits + axes.Length);
            return family;
        });
        int threads = Math.Clamp(
            Math.Min(capacity / SubjectsPerThread, MostCounters / Math.Max(1, bounds)),
            2,
            MostThreadsPerFamily
        );
        (Bounds, Order) = (workspace.Allocate<int>(bounds), workspace.Allocate<int>((long)Families.Length * capacity));
        arguments = new(
            workspace.Upload(Families),
            workspace.Upload(
                familyAxes.SelectMany(axes => axes).Select(a => new Digit(a * capacity, plan.Axes[a].Offsets.Length))
            ),
            default,
            workspace.Allocate<int>((long)bounds * threads),
            Bounds,
            Order,
            Families.Length,
            bounds,
            threads,
            capacity,
            0,
            0
        );
    }

    public Family[] Families { get; }

    /// <summary>
    /// From a family's <see cref="Family.FirstBound"/> on: where each of its cells starts in its order, and then the
    /// end.
    /// </summary>
    public ArrayView<int> Bounds { get; }

    /// <summary>A row for each family: the subjects, by cell.</summary>
    public ArrayView<int> Order { get; }

    /// <summary>Counts, and in the second round places each subject.</summary>
    [Kernel]
    public static void Deal(Arguments a)
    {
        int thread = Grid.GlobalIndex.X % a.Threads,
            index = Grid.GlobalIndex.X / a.Threads;
        if (index >= a.FamilyCount)
        {
            return;
        }

        var family = a.Families[index];
        for (int i = thread; i < a.Count; i += a.Threads)
        {
            int key = 0;
            for (int d = family.FirstDigit; d < family.FirstDigit + family.Digits; d++)
            {
                key = key * a.Digits[d].Size + a.Cells[a.Digits[d].Row + i];
            }

            int rank = a.Counters[thread * a.BoundCount + family.FirstBound + key]++;
            if (a.Places == 1)
            {
                a.Order[index * a.Capacity + a.Bounds[family.FirstBound + key] + rank] = i;
            }
        }
    }

    /// <summary>A thread for each cell: turns its counts into each counting thread's first rank there.</summary>
    [Kernel]
    public static void SumThreads(Arguments a)
    {
        if (Grid.GlobalIndex.X < a.BoundCount)
        {
            a.Bounds[Grid.GlobalIndex.X] = RunningTotal(a.Counters, Grid.GlobalIndex.X, a.BoundCount, a.Threads);
        }
    }

    /// <summary>A thread for each family: turns its cells' sizes into their starts.</summary>
    [Kernel]
    public static void SumCells(Arguments a)
    {
        if (Grid.GlobalIndex.X < a.FamilyCount)
        {
            var family = a.Families[Grid.GlobalIndex.X];
            RunningTotal(a.Bounds, family.FirstBound, 1, family.Cells + 1);
        }
    }

    public void Run(int count, ArrayView<int> cells)
    {
        var block = arguments with { Cells = cells, Count = count };
        block.Counters.MemSetToZero(workspace.Stream);
        workspace.LaunchEach(Deal, block.FamilyCount * block.Threads, block);
        workspace.LaunchEach(SumThreads, block.BoundCount, block);
        workspace.LaunchEach(SumCells, block.FamilyCount, block);
        workspace.LaunchEach(Deal, block.FamilyCount * block.Threads, block with { Places = 1 });
    }

    /// <summary>Replaces each count by the sum of those before it, and returns the total.</summary>
    private static int RunningTotal(ArrayView<int> counts, int first, int step, int length)
    {
        int total = 0;
        for (int k = 0; k < length; k++)
        {
            int count = counts[first + k * step];
            counts[first + k * step] = total;
            total += count;
        }

        return total;
    }

    public readonly record struct Family(int FirstDigit, int Digits, int FirstBound, int Cells);

    /// <summary>One axis of a key: where its cells start, and how many it has.</summary>
    public readonly record struct Digit(int Row, int Size);

    public readonly record struct Arguments(
        ArrayView<Family> Families,
        ArrayView<Digit> Digits,
        ArrayView<int> Cells,
        ArrayView<int> Counters,
        ArrayView<int> Bounds,
        ArrayView<int> Order,
        int FamilyCount,
        int BoundCount,
        int Threads,
        int Capacity,
        int Count,
        int Places
    );
}
