using System.Runtime.InteropServices;
using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using static MrlFast.Kernels.Gpu.Stages.PatchKernels;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Lays out the work of <see cref="PatchKernels"/> for some families. A tensor's patches lie side by side as one
/// unfolded tensor, in which each axis has a place for every function of every cell.
/// </summary>
internal sealed class PatchLayout(KernelPlan plan, SubjectVectors vectors)
{
    /// <summary>
    /// The most columns that one part adds to a tile: four lanes, four rows and three single numbers.
    /// </summary>
    private const int PartColumns = 11;

    private readonly List<int> groupJobs = [];
    private readonly List<int> columns = [];
    private readonly List<int> origins = [];
    private readonly List<Job> jobs = [];
    private readonly List<Part> parts = [];

    public int PartCount => parts.Count;

    /// <summary>The length of an axis in an unfolded tensor.</summary>
    public static int Unfolded(Axis axis) => axis.Offsets.Length * axis.Width;

    /// <param name="members">The family's tensors.</param>
    /// <param name="offsets">Where each lies among the patches.</param>
    /// <param name="family">Its sort.</param>
    public void Add(LocalTensor[] members, int[] offsets, CellSort.Family family)
    {
        jobs.Add(new(0, family.FirstBound, family.Row, columns.Count, 0, parts.Count, 0));
        foreach (var (tensor, offset) in members.Zip(offsets))
        {
            int[] strides = UnfoldedStrides(tensor);
            AddParts(tensor, strides, offset, family.Cells);
            AddOrigins(tensor, strides, keyAxes: members[0].Axes, family.Cells);
        }

        CloseJob(family.Cells);
    }

    public Arguments Upload(
        Workspace workspace,
        CellSort sort,
        ArrayView<double> patches,
        ArrayView<double> overflows
    ) =>
        new(
            workspace.Upload(groupJobs),
            workspace.Upload(jobs),
            workspace.Upload(parts),
            workspace.Upload(columns),
            workspace.Upload(origins),
            sort.Result,
            vectors.Values,
            patches,
            overflows,
            vectors.Pitch,
            groupJobs.Count,
            jobs.Count,
            parts.Count,
            Segment: 0,
            Cuts: 0
        );

    private int[] UnfoldedStrides(LocalTensor tensor)
    {
        var strides = new int[tensor.Axes.Length];
        int stride = plan.TimeAxes[tensor.TimeAxis].Width;
        for (int k = strides.Length - 1; k >= 0; k--)
        {
            strides[k] = stride;
            stride *= Unfolded(plan.Axes[tensor.Axes[k]]);
        }

        return strides;
    }

    /// <summary>Where each cell's patch starts. A cell's number has a digit for each of the family's axes.</summary>
    private void AddOrigins(LocalTensor tensor, int[] strides, int[] keyAxes, int cells)
    {
        var digitSteps = new int[keyAxes.Length];
        for (int k = 0; k < tensor.Axes.Length; k++)
        {
            var axis = plan.Axes[tensor.Axes[k]];
            digitSteps[Array.FindIndex(keyAxes, a => plan.Axes[a].Cells == axis.Cells)] = axis.Width * strides[k];
        }

        for (int cell = 0; cell < cells; cell++)
        {
            int origin = 0;
            int rest = cell;
            for (int d = keyAxes.Length - 1; d >= 0; d--)
            {
                (rest, int digit) = Math.DivRem(rest, plan.Axes[keyAxes[d]].Offsets.Length);
                origin += digit * digitSteps[d];
            }

            origins.Add(origin);
        }
    }

    /// <summary>
    /// A tensor's vectors that are longer than 1, the fastest first, filled up to four with constants.
    /// </summary>
    private (Vector[] Wide, int Scale) Vectors(LocalTensor tensor, int[] strides)
    {
        var time = new Vector(
            vectors.Starts[plan.Axes.Length + tensor.TimeAxis],
            plan.TimeAxes[tensor.TimeAxis].Width,
            1
        );
        var covariates = tensor.Axes.Select((a, k) => new Vector(vectors.Starts[a], plan.Axes[a].Width, strides[k]));
        Vector[] wide = [.. covariates.Where(vector => vector.Width > 1).Reverse()];
        var one = new Vector(Start: 0, Width: 1, Step: 0);

        // A single time moment only scales the others.
        bool scales = time.Width == 1 && wide.Length > 0;
        return scales ? ([.. wide, one, one, one], time.Start) : ([time, .. wide, one, one, one], one.Start);
    }

    private void AddParts(LocalTensor tensor, int[] strides, int offset, int cells)
    {
        var (wide, scale) = Vectors(tensor, strides);
        var (lanes, rows, seconds, thirds) = (wide[0], wide[1], wide[2], wide[3]);
        int entries = Math.Min(4, lanes.Width) * Math.Min(4, rows.Width);
        for (int lane = 0; lane < lanes.Width; lane += 4)
        {
            for (int row = 0; row < rows.Width; row += 4)
            {
                for (int pair = 0; pair < seconds.Width * thirds.Width; pair++)
                {
                    var (third, second) = Math.DivRem(pair, seconds.Width);
                    MakeRoomInJob(cells);
                    parts.Add(
                        new(
                            Staged(lanes.Start + lane, 4),
                            Staged(rows.Start + row, 4),
                            Staged(seconds.Start + second, 1),
                            Staged(thirds.Start + third, 1),
                            Staged(scale, 1),
                            jobs.Count - 1,
                            entries,
                            origins.Count,
                            offset + lane + row * rows.Step + second * seconds.Step + third * thirds.Step,
                            rows.Step
                        )
                    );
                }
            }
        }
    }

    private void MakeRoomInJob(int cells)
    {
        var job = jobs[^1];
        if (parts.Count - job.FirstPart == GroupSize || columns.Count - job.FirstColumn > TileColumns - PartColumns)
        {
            CloseJob(cells);
            jobs.Add(job with { FirstColumn = columns.Count, FirstPart = parts.Count });
        }
    }

    /// <summary>
    /// Where some neighbouring columns of a subject's row lie in the current job's tile. They are added if they are
    /// new.
    /// </summary>
    private int Staged(int column, int count)
    {
        int[] wanted = [.. Enumerable.Range(column, count)];
        int first = jobs[^1].FirstColumn;
        int found = CollectionsMarshal.AsSpan(columns)[first..].IndexOf(wanted);
        if (found >= 0)
        {
            return found;
        }

        columns.AddRange(wanted);
        return columns.Count - count - first;
    }

    private void CloseJob(int cells)
    {
        jobs[^1] = jobs[^1] with
        {
            FirstGroup = groupJobs.Count,
            Columns = columns.Count - jobs[^1].FirstColumn,
            Parts = parts.Count - jobs[^1].FirstPart,
        };
        groupJobs.AddRange(Enumerable.Repeat(jobs.Count - 1, cells));
    }

    /// <summary>Where a vector starts in a subject's row, its length, and its step in the unfolded tensor.</summary>
    private readonly record struct Vector(int Start, int Width, int Step);
}
