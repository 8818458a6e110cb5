using ILGPU;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Neighbouring cells overlap in a tensor, so there are two steps, and each number has one writer. First every cell
/// sums its own subjects into a patch. Then every entry of the tensor adds up the patches that cover it.
/// </summary>
internal static class TensorKernels
{
    /// <summary>One warp, which is about what a cell's tensors can occupy.</summary>
    public const int GroupSize = 32;

    /// <summary>The shared tile takes 8 KB, so that a multiprocessor holds many groups.</summary>
    public const int TileSubjects = 16,
        TileColumns = 64;

    /// <summary>A group for each cell and job, and in it a thread for each 4 × 4 part of a patch.</summary>
    [Kernel]
    public static void SumPatches(Patching a)
    {
        var shared = SharedMemory.Allocate<double>(TileSubjects * TileColumns);
        var job = a.Jobs[a.GroupJobs[Grid.IdxX]];
        int thread = Group.IdxX,
            cell = Grid.IdxX - job.FirstGroup,
            first = a.Bounds[job.FirstBound + cell],
            end = a.Bounds[job.FirstBound + cell + 1];
        var part = a.Parts[job.FirstPart + IntrinsicMath.Min(thread, job.Parts - 1)];
        Quad s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;

        // At least once, even for an empty cell: PoCL miscompiles barriers in a loop that may be skipped.
        int next = first;
        do
        {
            int count = IntrinsicMath.Min(TileSubjects, end - next);
            for (int column = thread; column < job.Columns; column += GroupSize)
            {
                int source = a.Columns[job.FirstColumn + column];
                for (int k = 0; k < count; k++)
                {
                    shared[k * TileColumns + column] = a.Vectors[
                        a.Order[job.Order + next + k] * a.VectorPitch + source
                    ];
                }
            }

            Group.Barrier();
            for (int row = 0; row < (thread < job.Parts ? count * TileColumns : 0); row += TileColumns)
            {
                int lanes = row + part.Lanes,
                    rows = row + part.Rows;
                var value = new Quad(shared[lanes], shared[lanes + 1], shared[lanes + 2], shared[lanes + 3]).Times(
                    shared[row + part.First] * shared[row + part.Second] * shared[row + part.Third]
                );
                s0 = s0.Plus(shared[rows], value);
                s1 = s1.Plus(shared[rows + 1], value);
                s2 = s2.Plus(shared[rows + 2], value);
                s3 = s3.Plus(shared[rows + 3], value);
            }

            Group.Barrier();
            next += TileSubjects;
        } while (next < end);

        if (thread < job.Parts && first < end)
        {
            int place = part.Offset + cell * part.PatchSize;
            s0.Store(a.Patches, place);
            if (part.RowStep > 0)
            {
                s1.Store(a.Patches, place + part.RowStep);
                s2.Store(a.Patches, place + 2 * part.RowStep);
                s3.Store(a.Patches, place + 3 * part.RowStep);
            }
        }
    }

    /// <summary>A thread for each entry of a tensor.</summary>
    [Kernel]
    public static void Collect(Collection a)
    {
        var tensor = a.Tensors[a.GroupTensors[Grid.IdxX]];
        int entry = (Grid.IdxX - tensor.FirstGroup) * Workspace.PlainGroup + Group.IdxX;
        if (entry >= tensor.Size)
        {
            return;
        }

        Cover w = CoverOf(a, tensor.FirstAxis, entry),
            x = CoverOf(a, tensor.FirstAxis + 1, entry),
            y = CoverOf(a, tensor.FirstAxis + 2, entry),
            z = CoverOf(a, tensor.FirstAxis + 3, entry);
        int origin = tensor.Patches + entry % tensor.TimeWidth + w.Place + x.Place + y.Place + z.Place;
        double sum = 0;
        for (int i = w.First; i < w.End; i++)
        {
            for (int j = x.First; j < x.End; j++)
            {
                for (int k = y.First; k < y.End; k++)
                {
                    int key = tensor.FirstBound + a.Cells[i].Key + a.Cells[j].Key + a.Cells[k].Key,
                        place = origin + a.Cells[i].Place + a.Cells[j].Place + a.Cells[k].Place;
                    for (int l = z.First; l < z.End; l++)
                    {
                        // An empty cell wrote no patch.
                        var cell = a.Cells[l];
                        if (a.Bounds[key + cell.Key] < a.Bounds[key + cell.Key + 1])
                        {
                            sum += a.Patches[place + cell.Place];
                        }
                    }
                }
            }
        }

        a.Sums[tensor.Offset + entry] += sum;
    }

    private static Cover CoverOf(Collection a, int index, int entry)
    {
        var axis = a.Axes[index];
        return a.Covers[axis.FirstCover + entry / axis.Stride % axis.Size];
    }

    /// <summary>
    /// Up to <see cref="GroupSize"/> parts of one family's patches, and the columns of a subject's row that they read.
    /// </summary>
    public readonly record struct Job(
        int FirstGroup,
        int FirstBound,
        int Order,
        int FirstColumn,
        int Columns,
        int FirstPart,
        int Parts
    );

    /// <summary>
    /// Four rows by four lanes, times three single numbers: their places in the shared tile, and the result's in the
    /// patches.
    /// </summary>
    public readonly record struct Part(
        int Lanes,
        int Rows,
        int First,
        int Second,
        int Third,
        int Offset,
        int PatchSize,
        int RowStep
    );

    /// <summary>A tensor always has four axes here. An absent one has size 1.</summary>
    public readonly record struct Tensor(
        int FirstGroup,
        int Offset,
        int Size,
        int TimeWidth,
        int FirstAxis,
        int FirstBound,
        int Patches
    );

    public readonly record struct TensorAxis(int Stride, int Size, int FirstCover);

    /// <summary>
    /// The cells that cover one index of an axis, and what that index adds to a place in the patches.
    /// </summary>
    public readonly record struct Cover(int First, int End, int Place);

    /// <summary>What one cell of an axis adds to a key, and to a place in the patches.</summary>
    public readonly record struct Cell(int Key, int Place);

    public readonly record struct Patching(
        ArrayView<int> GroupJobs,
        ArrayView<Job> Jobs,
        ArrayView<Part> Parts,
        ArrayView<int> Columns,
        ArrayView<int> Bounds,
        ArrayView<int> Order,
        ArrayView<double> Vectors,
        ArrayView<double> Patches,
        int VectorPitch
    );

    public readonly record struct Collection(
        ArrayView<int> GroupTensors,
        ArrayView<Tensor> Tensors,
        ArrayView<TensorAxis> Axes,
        ArrayView<Cover> Covers,
        ArrayView<Cell> Cells,
        ArrayView<int> Bounds,
        ArrayView<double> Patches,
        ArrayView<double> Sums
    );
}
