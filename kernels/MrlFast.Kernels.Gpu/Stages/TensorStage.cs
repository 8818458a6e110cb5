using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// The local tensors: sorts the block, and then sums the families in batches that share one buffer of patches.
/// </summary>
internal sealed class TensorStage
{
    /// <summary>256 MB. More would only save launches.</summary>
    private const long MostPatches = 1 << 25;

    private readonly Workspace workspace;
    private readonly CellSort sort;
    private readonly (
        int PatchGroups,
        TensorKernels.Patching Patching,
        int CollectGroups,
        TensorKernels.Collection Collection
    )[] batches;

    public TensorStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;

        // Families with few cells have long loops, so they start first.
        var families = plan.Families().OrderBy(family => family[0].Axes.Length).ToArray();
        sort = new(workspace, plan, Array.ConvertAll(families, family => family[0].Axes), vectors.Capacity);
        long room = Math.Min(MostPatches, workspace.Budget / 8 / sizeof(double));
        var layouts = new List<TensorBatch>();
        for (int f = 0; f < families.Length; f++)
        {
            long patches =
                (long)sort.Families[f].Cells * families[f].Sum(tensor => TensorBatch.PatchSize(plan, tensor));
            if (layouts.Count == 0 || layouts[^1].PatchCount + patches > room)
            {
                layouts.Add(patches <= int.MaxValue ? new(plan, vectors) : throw new InsufficientMemoryException());
            }

            layouts[^1].Add(families[f], sort.Families[f], f * vectors.Capacity);
        }

        var buffer = workspace.Allocate<double>(layouts.Select(layout => layout.PatchCount).DefaultIfEmpty().Max());
        batches = [.. layouts.Select(layout => layout.Upload(workspace, sort, buffer))];
    }

    public void Run(int count, ArrayView<int> cells, ArrayView<double> sums)
    {
        if (batches.Length > 0)
        {
            sort.Run(count, cells);
        }

        foreach (var (patchGroups, patching, collectGroups, collection) in batches)
        {
            workspace.Launch(TensorKernels.SumPatches, patchGroups, TensorKernels.GroupSize, patching);
            workspace.Launch(
                TensorKernels.Collect,
                collectGroups,
                Workspace.PlainGroup,
                collection with
                {
                    Sums = sums,
                }
            );
        }
    }
}
