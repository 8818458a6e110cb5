using System.Diagnostics;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Simd;

/// <summary>
/// The contract on vector instructions. Each sum belongs to one work item, so no thread needs a copy or a lock.
/// </summary>
internal sealed class SimdBackend(VectorKernels kernels) : Backend
{
    public override string Name => $"simd ({kernels.Bits}-bit)";

    /// <summary>The first stage alone, for a run of subjects that is a whole number of cache lines.</summary>
    public static void Integrate(
        KernelPlan plan,
        SubjectBlock block,
        int first,
        int count,
        FactorValues values,
        VectorKernels kernels
    )
    {
        Action<KernelPlan, SubjectBlock, int, int, FactorValues, VectorKernels> integrate = kernels.Bits switch
        {
            512 => SimdMoments<Lanes512>.Integrate,
            256 => SimdMoments<Lanes256>.Integrate,
            _ => SimdMoments<Lanes128>.Integrate,
        };
        integrate(plan, block, first, count, values, kernels);
    }

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
        Open(plan, Math.Min(shape.MostSubjects, BlockSizes.SubjectsWith(shape.NuisanceRows)), workers);

    private IAccumulator Open(KernelPlan plan, int capacity, Workers workers) =>
        kernels.Bits switch
        {
            512 => new Accumulator<Lanes512>(plan, capacity, kernels, workers),
            256 => new Accumulator<Lanes256>(plan, capacity, kernels, workers),
            _ => new Accumulator<Lanes128>(plan, capacity, kernels, workers),
        };

    private sealed class Accumulator<T>(KernelPlan plan, int capacity, VectorKernels kernels, Workers workers)
        : IAccumulator
        where T : unmanaged, ILanes<T>
    {
        private readonly Matrix[] sums = [.. plan.Grids.Select(_ => Matrix.Packed(1, plan.SumCount))];
        private readonly TensorFamily[] families = Array.ConvertAll(plan.Families(), family => new TensorFamily(
            plan,
            family
        ));
        private readonly DenseTiles dense = new(plan, kernels);
        private readonly FactorValues values = new(plan, Matrix.RoundUp(capacity, Matrix.Line));

        public int Capacity => capacity;

        public StageTimes Times { get; } = new();

        public void Add(SubjectBlock block)
        {
            long start = Stopwatch.GetTimestamp();
            workers.ForRanges(block.PaddedCount, BlockSizes.SubjectRun, (first, count) =>
                SimdMoments<T>.Integrate(plan, block, first, count, values, kernels)
            );
            Times.Moments += Stopwatch.GetElapsedTime(start);

            start = Stopwatch.GetTimestamp();
            workers.ForRanges(block.PaddedCount, BlockSizes.SubjectRun, (first, count) =>
                values.Evaluate<T>(block, first, count)
            );
            workers.For(families.Length, f => families[f].Add<T>(values, block.Count, sums[block.Fold]));
            dense.Add(values, block.PaddedCount, sums[block.Fold], workers);
            Times.Sums += Stopwatch.GetElapsedTime(start);
        }

        public Memory<double> Read(int fold) => sums[fold].Data.AsMemory(sums[fold].Offset, plan.SumCount);

        public void Write(int fold, ReadOnlySpan<double> saved) => saved.CopyTo(Read(fold).Span);

        public void Dispose() { }
    }
}
