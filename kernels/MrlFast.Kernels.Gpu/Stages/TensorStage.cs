using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// The local tensors: sorts the block, and then sums the families in batches that share one buffer of patches.
/// </summary>
internal sealed class TensorStage
{
    private readonly Workspace workspace;
    private readonly CellSort sort;
    private readonly List<(
        PatchKernels.Arguments Patches,
        (int Groups, Folding.Arguments Arguments)[] Rounds
    )> batches = [];

    public TensorStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;
        var families = plan.Families();
        sort = new(workspace, plan, Array.ConvertAll(families, family => family[0].Axes), vectors.Capacity);

        int overflowsPerPart = PatchKernels.MostCuts(vectors.Capacity) * PatchKernels.PartEntries;
        long room = workspace.ScratchBytes / sizeof(double);
        List<(PatchLayout Patches, Folding Folding)> layouts = [];
        foreach (var (f, family) in families.Index())
        {
            long length = family.Sum(tensor => Folding.LengthOf(plan, tensor));
            if (length > int.MaxValue)
            {
                throw new InsufficientMemoryException();
            }

            bool fits =
                layouts is [.., var last]
                && last.Folding.Length + length <= room
                && (long)last.Patches.PartCount * overflowsPerPart <= room / 2;
            if (!fits)
            {
                layouts.Add((new(plan, vectors), new(plan)));
            }

            layouts[^1].Patches.Add(family, Array.ConvertAll(family, layouts[^1].Folding.Add), sort.Families[f]);
        }

        var patches = workspace.Allocate<double>(layouts.Select(batch => batch.Folding.Length).DefaultIfEmpty().Max());
        int mostParts = layouts.Select(batch => batch.Patches.PartCount).DefaultIfEmpty().Max();
        var overflows = workspace.Allocate<double>((long)mostParts * overflowsPerPart);
        foreach (var (layout, folding) in layouts)
        {
            batches.Add((layout.Upload(workspace, sort, patches, overflows), folding.Upload(workspace, patches)));
        }
    }

    public void Run(int count, ArrayView<int> cells, ArrayView<double> sums)
    {
        if (batches.Count > 0)
        {
            sort.Run(count, cells);
        }

        foreach (var (layout, rounds) in batches)
        {
            var block = layout with { Segment = PatchKernels.SegmentLength(count), Cuts = PatchKernels.Cuts(count) };
            int groups = block.CellGroups + block.Cuts * block.JobCount;
            workspace.Launch(PatchKernels.SumPatches, groups, PatchKernels.GroupSize, block);
            workspace.LaunchEach(
                PatchKernels.AddOverflows,
                block.Cuts * block.PartCount * PatchKernels.PartEntries,
                block
            );
            foreach (var round in rounds)
            {
                workspace.Launch(
                    Folding.Fold,
                    round.Groups,
                    Workspace.PlainGroup,
                    round.Arguments with
                    {
                        Sums = sums,
                    }
                );
            }
        }
    }
}
