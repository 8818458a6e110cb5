using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Vectors;
using static MrlFast.Kernels.Gpu.Stages.TensorKernels;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Lays out the work of <see cref="TensorKernels"/> for families whose patches fit in memory together.
/// </summary>
internal sealed class TensorBatch(KernelPlan plan, SubjectVectors vectors)
{
    private readonly List<int> groupJobs = [],
        groupTensors = [],
        columns = [];
    private readonly List<Job> jobs = [];
    private readonly List<Part> parts = [];
    private readonly List<Tensor> tensors = [];
    private readonly List<TensorAxis> axes = [];
    private readonly List<Cover> covers = [];
    private readonly List<Cell> axisCells = [default];

    public int PatchCount { get; private set; }

    /// <summary>A patch is row-major over the tensor's vectors, and never smaller than one row of a part.</summary>
    public static int PatchSize(KernelPlan plan, LocalTensor tensor) =>
        Matrix.RoundUp(plan.ProductsPerSubject(tensor), 4);

    public void Add(LocalTensor[] members, CellSort.Family family, int order)
    {
        jobs.Add(new(0, family.FirstBound, order, columns.Count, 0, parts.Count, 0));
        foreach (var tensor in members)
        {
            int[] steps = new int[tensor.Axes.Length];
            for (
                int k = steps.Length - 1, step = plan.TimeAxes[tensor.TimeAxis].Width;
                k >= 0;
                step *= plan.Axes[tensor.Axes[k--]].Width
            )
            {
                steps[k] = step;
            }

            AddParts(tensor, steps, family.Cells);
            AddTensor(tensor, steps, members[0].Axes, family.FirstBound);
            PatchCount += family.Cells * PatchSize(plan, tensor);
        }

        CloseJob(family.Cells);
    }

    public (int PatchGroups, Patching Patching, int CollectGroups, Collection Collection) Upload(
        Workspace workspace,
        CellSort sort,
        ILGPU.ArrayView<double> patches
    ) =>
        (
            groupJobs.Count,
            new(
                workspace.Upload(groupJobs),
                workspace.Upload(jobs),
                workspace.Upload(parts),
                workspace.Upload(columns),
                sort.Bounds,
                sort.Order,
                vectors.Values,
                patches,
                vectors.Pitch
            ),
            groupTensors.Count,
            new(
                workspace.Upload(groupTensors),
                workspace.Upload(tensors),
                workspace.Upload(axes),
                workspace.Upload(covers),
                workspace.Upload(axisCells),
                sort.Bounds,
                patches,
                default
            )
        );

    private void AddParts(LocalTensor tensor, int[] steps, int cells)
    {
        // From the fastest index outward, as (start in a subject's row, width, step in a patch). Row 0 is the constant.
        var time = (
            Start: vectors.Starts[plan.Axes.Length + tensor.TimeAxis],
            plan.TimeAxes[tensor.TimeAxis].Width,
            Step: 1
        );
        var wide = tensor
            .Axes.Select((a, k) => (Start: vectors.Starts[a], plan.Axes[a].Width, Step: steps[k]))
            .Where(factor => factor.Width > 1)
            .Reverse()
            .ToList();
        bool scaled = time.Width == 1 && wide.Count > 0;
        wide = [.. scaled ? [] : new[] { time }, .. wide, (0, 1, 0), (0, 1, 0), (0, 1, 0)];
        for (int lane = 0; lane < wide[0].Width; lane += 4)
        {
            for (int index = 0; index < (wide[1].Width + 3) / 4 * wide[2].Width * wide[3].Width; index++)
            {
                int second = index % wide[2].Width,
                    third = index / wide[2].Width % wide[3].Width,
                    row = 4 * (index / wide[2].Width / wide[3].Width);
                if (
                    parts.Count - jobs[^1].FirstPart == GroupSize
                    || columns.Count - jobs[^1].FirstColumn > TileColumns - 11
                )
                {
                    CloseJob(cells);
                    jobs.Add(jobs[^1] with { FirstColumn = columns.Count, FirstPart = parts.Count });
                }

                parts.Add(
                    new(
                        Staged(wide[0].Start + lane, 4),
                        Staged(wide[1].Start + row, 4),
                        Staged(wide[2].Start + second, 1),
                        Staged(wide[3].Start + third, 1),
                        Staged(scaled ? time.Start : 0, 1),
                        PatchCount + lane + row * wide[1].Step + second * wide[2].Step + third * wide[3].Step,
                        PatchSize(plan, tensor),
                        wide[1].Step
                    )
                );
            }
        }
    }

    /// <summary>
    /// Where some neighbouring columns of a subject's row lie in the current job's tile. They are added if they are
    /// new.
    /// </summary>
    private int Staged(int column, int count)
    {
        int[] wanted = [.. Enumerable.Range(column, count)];
        int first = jobs[^1].FirstColumn,
            found = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(columns)[first..].IndexOf(wanted);
        columns.AddRange(found < 0 ? wanted : []);
        return found < 0 ? columns.Count - count - first : found;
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

    private void AddTensor(LocalTensor tensor, int[] steps, int[] keyAxes, int firstBound)
    {
        int[] strides = plan.Strides(tensor);
        int timeWidth = plan.TimeAxes[tensor.TimeAxis].Width,
            size = tensor.Axes.Aggregate(timeWidth, (count, a) => count * plan.Axes[a].Size),
            patchSize = PatchSize(plan, tensor);
        tensors.Add(new(groupTensors.Count, tensor.Offset, size, timeWidth, axes.Count, firstBound, PatchCount));
        groupTensors.AddRange(
            Enumerable.Repeat(tensors.Count - 1, (size + Workspace.PlainGroup - 1) / Workspace.PlainGroup)
        );
        for (int k = tensor.Axes.Length - 4; k < tensor.Axes.Length; k++)
        {
            if (k < 0)
            {
                axes.Add(new(1, 1, covers.Count));
                covers.Add(new(0, 1, 0));
                continue;
            }

            var axis = plan.Axes[tensor.Axes[k]];
            int keyStep = keyAxes
                .SkipWhile(a => plan.Axes[a].Cells != axis.Cells)
                .Skip(1)
                .Aggregate(1, (step, a) => step * plan.Axes[a].Offsets.Length);
            axes.Add(new(strides[k], axis.Size, covers.Count));
            for (int index = 0; index < axis.Size; index++)
            {
                covers.Add(
                    new(
                        axisCells.Count + axis.Offsets.Count(offset => offset + axis.Width <= index),
                        axisCells.Count + axis.Offsets.Count(offset => offset <= index),
                        index * steps[k]
                    )
                );
            }

            axisCells.AddRange(
                axis.Offsets.Select(
                    (offset, cell) => new Cell(cell * keyStep, cell * keyStep * patchSize - offset * steps[k])
                )
            );
        }
    }
}
