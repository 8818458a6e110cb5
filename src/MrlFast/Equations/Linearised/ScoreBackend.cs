using System.Diagnostics;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// Sums a <see cref="ScoreLayout"/> on the CPU's vector units. It stands in for the SIMD backend, as no table of nodes
/// is ever stored: see <see cref="ScoreKernel{T}"/>.
/// </summary>
internal sealed class ScoreBackend(Linearisation linearisation, ScoreLayout layout) : Backend
{
    /// <summary>Subjects in one work item. Its rows stay in L2.</summary>
    private const int Run = 256;

    public override string Name => "scores";

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers)
    {
        int capacity = Math.Min(shape.MostSubjects, BlockSizes.Subjects);
        return VectorKernels.Best.Bits switch
        {
            512 => new Accumulator<Lanes512>(linearisation, layout, plan, capacity, workers),
            256 => new Accumulator<Lanes256>(linearisation, layout, plan, capacity, workers),
            _ => new Accumulator<Lanes128>(linearisation, layout, plan, capacity, workers),
        };
    }

    private sealed class Accumulator<T>(
        Linearisation linearisation,
        ScoreLayout layout,
        KernelPlan plan,
        int capacity,
        Workers workers
    ) : IAccumulator
        where T : unmanaged, ILanes<T>
    {
        private readonly ScoreKernel<T>[] kernels = Array.ConvertAll(plan.Grids, grid => new ScoreKernel<T>(
            new(linearisation, grid),
            layout
        ));
        private readonly Matrix sums = Matrix.Zeros(plan.Grids.Length, plan.SumCount);

        /// <summary>A row for each run. They are added in order, so the threads do not change the sums.</summary>
        private readonly Matrix parts = Matrix.Zeros(capacity / Run + 1, plan.SumCount);

        public int Capacity => capacity;

        public StageTimes Times { get; } = new();

        public void Add(SubjectBlock block)
        {
            long start = Stopwatch.GetTimestamp();
            int runs = (block.PaddedCount + Run - 1) / Run;
            workers.For(runs, item =>
            {
                // The last runs have the longest follow-up, and go first.
                int run = runs - 1 - item;
                int count = Math.Min(Run, block.PaddedCount - run * Run);
                var subjects = block.Values.ColumnRange(run * Run, count);
                kernels[block.Fold]
                    .Write(subjects, block.Nuisance.ColumnRange(run * Run, count), block.Form, parts.Row(run));
            });
            for (int run = 0; run < runs; run++)
            {
                VectorKernels.Best.AddScaled(sums.Row(block.Fold), 1, parts.Row(run));
            }

            Times.Sums += Stopwatch.GetElapsedTime(start);
        }

        public Memory<double> Read(int fold) => sums.Data.AsMemory(sums.Offset + fold * sums.Stride, sums.Columns);

        public void Write(int fold, ReadOnlySpan<double> saved) => saved.CopyTo(sums.Row(fold));

        public void Dispose() { }
    }
}
