using ILGPU;
using ILGPU.Runtime;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Sorts a block by cell, once for each family of tensors. It is a counting sort without atomics:
/// each dealer is a thread that takes every k-th subject, and counts into a histogram of its own.
/// </summary>
internal sealed class CellSort
{
    private const int ScanThreads = GpuDevice.LargestGroup;

    private readonly Workspace workspace;
    private readonly Arguments arguments;
    private readonly int mostDealers;

    /// <param name="workspace">The device.</param>
    /// <param name="plan">The axes.</param>
    /// <param name="familyAxes">Per family, the axes whose cells form its key, the slowest first.</param>
    /// <param name="capacity">Of a block.</param>
    public CellSort(Workspace workspace, KernelPlan plan, int[][] familyAxes, int capacity)
    {
        this.workspace = workspace;
        List<Family> families = [];
        List<Digit> digits = [];
        int bounds = 0;
        foreach (int[] axes in familyAxes)
        {
            int cells = axes.Aggregate(1, (count, a) => count * plan.Axes[a].Offsets.Length);
            families.Add(new(digits.Count, axes.Length, bounds, cells, families.Count * capacity));
            digits.AddRange(axes.Select(a => new Digit(a * capacity, plan.Axes[a].Offsets.Length)));
            bounds += cells + 1;
        }

        Families = families;
        long withinMemory = workspace.ScratchBytes / 2 / sizeof(int) / Math.Max(1, bounds);
        mostDealers = (int)Math.Clamp(withinMemory, 1, DealersOf(capacity));
        long places = (long)families.Count * capacity;
        Result = new(workspace.Allocate<int>(places), workspace.Allocate<int>(bounds), workspace.Allocate<int>(places));
        arguments = new(
            workspace.Upload(families),
            workspace.Upload(digits),
            default,
            workspace.Allocate<int>((long)bounds * mostDealers),
            Result,
            families.Count,
            bounds,
            0,
            0,
            0
        );
    }

    public IReadOnlyList<Family> Families { get; }

    public Sorted Result { get; }

    /// <summary>A thread for each family and subject.</summary>
    [Kernel]
    public static void FindKeys(Arguments a)
    {
        int i = Grid.GlobalIndex.X % a.Count;
        int index = Grid.GlobalIndex.X / a.Count;
        if (index >= a.FamilyCount)
        {
            return;
        }

        var family = a.Families[index];
        int key = 0;
        for (int d = family.FirstDigit; d < family.FirstDigit + family.Digits; d++)
        {
            key = key * a.Digits[d].Size + a.Cells[a.Digits[d].Row + i];
        }

        a.Result.Keys[family.Row + i] = key;
    }

    /// <summary>Counts, and in the second round places each subject.</summary>
    [Kernel]
    public static void Deal(Arguments a)
    {
        int dealer = Grid.GlobalIndex.X % a.Dealers;
        int index = Grid.GlobalIndex.X / a.Dealers;
        if (index >= a.FamilyCount)
        {
            return;
        }

        var family = a.Families[index];
        for (int i = dealer; i < a.Count; i += a.Dealers)
        {
            int bound = family.FirstBound + a.Result.Keys[family.Row + i];
            int rank = a.Counters[dealer * a.BoundCount + bound]++;
            if (a.Places == 1)
            {
                a.Result.Order[family.Row + a.Result.Bounds[bound] + rank] = i;
            }
        }
    }

    /// <summary>A thread for each cell: turns its counts into each dealer's first rank there.</summary>
    [Kernel]
    public static void SumDealers(Arguments a)
    {
        int bound = Grid.GlobalIndex.X;
        if (bound < a.BoundCount)
        {
            a.Result.Bounds[bound] = RunningTotal(a.Counters, bound, a.BoundCount, a.Dealers, total: 0);
        }
    }

    /// <summary>
    /// A group for each family, and a thread for each run of cells: turns their sizes into their starts.
    /// </summary>
    [Kernel]
    public static void SumCells(Arguments a)
    {
        var runSizes = SharedMemory.Allocate<int>(ScanThreads);
        var family = a.Families[Grid.IdxX];
        int run = DeviceMath.Parts(family.Cells + 1, ScanThreads);
        int first = family.FirstBound + Group.IdxX * run;
        int length = IntrinsicMath.Min(run, family.Cells + 1 - Group.IdxX * run);
        runSizes[Group.IdxX] = DeviceMath.Sum(a.Result.Bounds, first, 1, length);
        Group.Barrier();
        RunningTotal(a.Result.Bounds, first, 1, length, DeviceMath.Sum(runSizes, 0, 1, Group.IdxX));
    }

    public void Run(int count, ArrayView<int> cells)
    {
        var block = arguments with { Cells = cells, Count = count, Dealers = Math.Min(mostDealers, DealersOf(count)) };
        block.Counters.SubView(0, block.Dealers * block.BoundCount).MemSetToZero(workspace.Stream);
        workspace.LaunchEach(FindKeys, block.FamilyCount * count, block);
        workspace.LaunchEach(Deal, block.FamilyCount * block.Dealers, block);
        workspace.LaunchEach(SumDealers, block.BoundCount, block);
        workspace.Launch(SumCells, block.FamilyCount, ScanThreads, block);
        workspace.LaunchEach(Deal, block.FamilyCount * block.Dealers, block with { Places = 1 });
    }

    /// <summary>A dealer makes three loads a subject, and a cell one a dealer. This number makes them equal.</summary>
    private static int DealersOf(int count) => (int)Math.Sqrt(3.0 * count);

    /// <summary>Replaces each count by the total before it, and returns the total after the last.</summary>
    private static int RunningTotal(ArrayView<int> counts, int first, int step, int length, int total)
    {
        for (int k = 0; k < length; k++)
        {
            int count = counts[first + k * step];
            counts[first + k * step] = total;
            total += count;
        }

        return total;
    }

    /// <summary>Row is where its part of <see cref="Sorted.Keys"/> and of <see cref="Sorted.Order"/> starts.</summary>
    public readonly record struct Family(int FirstDigit, int Digits, int FirstBound, int Cells, int Row);

    /// <summary>One axis of a key: where its cells start, and how many it has.</summary>
    public readonly record struct Digit(int Row, int Size);

    /// <summary>A block, sorted for each family.</summary>
    /// <param name="Keys">Each subject's cell.</param>
    /// <param name="Bounds">
    /// From a family's first bound on: where each cell starts in its order, and then the end.
    /// </param>
    /// <param name="Order">The subjects, by cell.</param>
    public readonly record struct Sorted(ArrayView<int> Keys, ArrayView<int> Bounds, ArrayView<int> Order)
    {
        /// <summary>The cell of the subject at a position in a family's order.</summary>
        public int CellAt(int row, int position) => Keys[row + Order[row + position]];
    }

    public readonly record struct Arguments(
        ArrayView<Family> Families,
        ArrayView<Digit> Digits,
        ArrayView<int> Cells,
        ArrayView<int> Counters,
        Sorted Result,
        int FamilyCount,
        int BoundCount,
        int Dealers,
        int Count,
        int Places
    );
}
