using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// The dense products that are vectors, such as a score, always in double precision. Each entry is summed over slices
/// of the block, and the slices are then added in order.
/// </summary>
internal sealed class VectorStage
{
    /// <summary>A thread makes four loads for each subject, and so one for every 32 of the block.</summary>
    private const int MostSlices = 128;

    private const int FewestInSlice = 24;

    private readonly Workspace workspace;
    private readonly Arguments arguments;

    public VectorStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;
        List<Feature> features = [];
        List<int> targets = [];
        foreach (var product in plan.Products.Where(product => product.IsVector))
        {
            features.AddRange(product.Right.Select(vectors.FeatureOf));
            targets.AddRange(Enumerable.Range(product.Offset, product.Right.Length));
        }

        arguments = new(
            workspace.Upload(features),
            workspace.Upload(targets),
            vectors.Values,
            workspace.Allocate<double>((long)SlicesOf(vectors.Capacity) * features.Count),
            default,
            features.Count,
            vectors.Pitch,
            0,
            0
        );
    }

    /// <summary>A thread for each slice and entry. A warp reads within one subject's row.</summary>
    [Kernel(InDefaultFit = true)]
    public static void SumEntries(Arguments a)
    {
        int slice = Grid.GlobalIndex.X / a.Entries;
        if (slice >= a.Slices)
        {
            return;
        }

        var feature = a.Features[Grid.GlobalIndex.X % a.Entries];
        double sum = 0;
        for (int i = slice; i < a.Count; i += a.Slices)
        {
            sum += feature.In(a.Vectors, i * a.VectorPitch);
        }

        a.Partial[Grid.GlobalIndex.X] = sum;
    }

    /// <summary>A thread for each entry.</summary>
    [Kernel(InDefaultFit = true)]
    public static void AddEntries(Arguments a)
    {
        int entry = Grid.GlobalIndex.X;
        if (entry < a.Entries)
        {
            a.Sums[a.Targets[entry]] += DeviceMath.Sum(a.Partial, entry, a.Entries, a.Slices);
        }
    }

    public void Run(int count, ArrayView<double> sums)
    {
        var block = arguments with { Sums = sums, Count = count, Slices = SlicesOf(count) };
        workspace.LaunchEach(SumEntries, block.Slices * block.Entries, block);
        workspace.LaunchEach(AddEntries, block.Entries, block);
    }

    private static int SlicesOf(int count) => Math.Min(MostSlices, DeviceMath.Parts(count, FewestInSlice));

    public readonly record struct Arguments(
        ArrayView<Feature> Features,
        ArrayView<int> Targets,
        ArrayView<double> Vectors,
        ArrayView<double> Partial,
        ArrayView<double> Sums,
        int Entries,
        int VectorPitch,
        int Count,
        int Slices
    );
}
