using ILGPU;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Sums each cell's subjects into its patch of a tensor. The sorted block is cut into equal segments. A cell's own
/// group stops at the first cut, and each later segment has a group that sums an overflow. So a crowded cell is shared
/// among many groups, each number still has one writer, and the order of the additions is fixed.
/// </summary>
internal static class PatchKernels
{
    /// <summary>One warp, which is about what a cell's tensors can occupy.</summary>
    public const int GroupSize = 32;

    /// <summary>The shared tile takes 8 KB, so that a multiprocessor holds many groups.</summary>
    public const int TileSubjects = 16,
        TileColumns = 2 * GroupSize;

    /// <summary>A part is 4 × 4.</summary>
    public const int PartEntries = 16;

    /// <summary>A thread makes up to three loads for each subject, and so one for every 32 of the block.</summary>
    private const int MostSegments = 96;

    public static int SegmentLength(int count) => Math.Max(TileSubjects, DeviceMath.Parts(count, MostSegments));

    /// <summary>The cuts within a block.</summary>
    public static int Cuts(int count) => (count - 1) / SegmentLength(count);

    /// <summary>The most cuts within any block of up to so many subjects.</summary>
    public static int MostCuts(int capacity) => Math.Min(MostSegments, DeviceMath.Parts(capacity, TileSubjects)) - 1;

    /// <summary>A group for each job and cell, and then for each cut and job. A thread sums one part.</summary>
    [Kernel]
    public static void SumPatches(Arguments a)
    {
        var shared = SharedMemory.Allocate<double>(TileSubjects * TileColumns);
        int thread = Group.IdxX;
        int extra = Grid.IdxX - a.CellGroups;
        bool overflows = extra >= 0;
        var job = a.Jobs[overflows ? extra % a.JobCount : a.GroupJobs[Grid.IdxX]];
        int cut = extra / a.JobCount;
        int cutPosition = (cut + 1) * a.Segment;
        int cell = overflows ? a.Sorted.CellAt(job.Row, cutPosition) : Grid.IdxX - job.FirstGroup;
        int cellStart = a.Sorted.Bounds[job.FirstBound + cell];
        int first = overflows ? cutPosition : cellStart;
        int nextCut = (first / a.Segment + 1) * a.Segment;

        // A cell that starts on a cut has that segment to itself.
        int end =
            overflows & cellStart == cutPosition
                ? first
                : IntrinsicMath.Min(nextCut, a.Sorted.Bounds[job.FirstBound + cell + 1]);

        var part = a.Parts[job.FirstPart + IntrinsicMath.Min(thread, job.Parts - 1)];
        int lowSource = a.Columns[job.FirstColumn + IntrinsicMath.Min(thread, job.Columns - 1)];
        int highSource = a.Columns[job.FirstColumn + IntrinsicMath.Min(thread + GroupSize, job.Columns - 1)];
        Square<double> sums = default;

        // At least once, even for an empty cell: PoCL miscompiles barriers in a loop that may be skipped.
        int next = first;
        do
        {
            int count = IntrinsicMath.Min(TileSubjects, end - next);
            for (int k = 0; k < (thread < job.Columns ? count : 0); k++)
            {
                int row = a.Sorted.Order[job.Row + next + k] * a.VectorPitch;
                shared[k * TileColumns + thread] = a.Vectors[row + lowSource];
                if (thread + GroupSize < job.Columns)
                {
                    shared[k * TileColumns + thread + GroupSize] = a.Vectors[row + highSource];
                }
            }

            Group.Barrier();
            for (int row = 0; row < (thread < job.Parts ? count * TileColumns : 0); row += TileColumns)
            {
                double factor = shared[row + part.First] * shared[row + part.Second] * shared[row + part.Third];
                sums = sums.Plus(
                    new(shared, row + part.Rows),
                    new Quad<double>(shared, row + part.Lanes).Times(factor)
                );
            }

            Group.Barrier();
            next += TileSubjects;
        } while (next < end);

        if (thread < job.Parts)
        {
            if (overflows)
            {
                sums.Store(a.Overflows, (cut * a.PartCount + job.FirstPart + thread) * PartEntries, rowStep: 4);
            }
            else
            {
                Store(sums, part, a.Patches, part.Offset + a.Origins[part.Origins + cell]);
            }
        }
    }

    /// <summary>A thread for each cut and entry of a part. That of a cell's first cut adds all its overflows.</summary>
    [Kernel]
    public static void AddOverflows(Arguments a)
    {
        int perCut = a.PartCount * PartEntries;
        int cut = Grid.GlobalIndex.X / perCut;
        int entry = Grid.GlobalIndex.X % PartEntries;
        var part = a.Parts[Grid.GlobalIndex.X % perCut / PartEntries];
        if (cut >= a.Cuts || entry >= part.Entries)
        {
            return;
        }

        var job = a.Jobs[part.Job];
        int cell = a.Sorted.CellAt(job.Row, (cut + 1) * a.Segment);
        if (a.Sorted.Bounds[job.FirstBound + cell] / a.Segment == cut)
        {
            int overflows = (a.Sorted.Bounds[job.FirstBound + cell + 1] - 1) / a.Segment - cut;
            int place = part.Offset + a.Origins[part.Origins + cell] + entry / 4 * part.RowStep + entry % 4;
            a.Patches[place] += DeviceMath.Sum(a.Overflows, Grid.GlobalIndex.X, perCut, overflows);
        }
    }

    private static void Store(Square<double> sums, Part part, ArrayView<double> patches, int place)
    {
        if (part.Entries == PartEntries)
        {
            sums.Store(patches, place, part.RowStep);
        }
        else if (part.Entries == 1)
        {
            patches[place] = sums.A.A;
        }
        else
        {
            sums.A.Store(patches, place);
        }
    }

    /// <summary>
    /// Up to <see cref="GroupSize"/> parts of one family's patches, and the columns of a subject's row that they read.
    /// </summary>
    public readonly record struct Job(
        int FirstGroup,
        int FirstBound,
        int Row,
        int FirstColumn,
        int Columns,
        int FirstPart,
        int Parts
    );

    /// <summary>
    /// Four rows by four lanes, times three single numbers. The first five are places in the shared tile.
    /// </summary>
    /// <param name="Lanes">The first of the lanes.</param>
    /// <param name="Rows">The first of the rows.</param>
    /// <param name="First">A single number.</param>
    /// <param name="Second">Another.</param>
    /// <param name="Third">Another.</param>
    /// <param name="Job">The job that sums it.</param>
    /// <param name="Entries">Those that exist: all 16, one row, or one number.</param>
    /// <param name="Origins">Where its tensor's table of each cell's patch starts.</param>
    /// <param name="Offset">Its place from a patch's origin.</param>
    /// <param name="RowStep">In the patches.</param>
    public readonly record struct Part(
        int Lanes,
        int Rows,
        int First,
        int Second,
        int Third,
        int Job,
        int Entries,
        int Origins,
        int Offset,
        int RowStep
    );

    /// <summary>Overflows is [cut][part][entry].</summary>
    public readonly record struct Arguments(
        ArrayView<int> GroupJobs,
        ArrayView<Job> Jobs,
        ArrayView<Part> Parts,
        ArrayView<int> Columns,
        ArrayView<int> Origins,
        CellSort.Sorted Sorted,
        ArrayView<double> Vectors,
        ArrayView<double> Patches,
        ArrayView<double> Overflows,
        int VectorPitch,
        int CellGroups,
        int JobCount,
        int PartCount,
        int Segment,
        int Cuts
    );
}
