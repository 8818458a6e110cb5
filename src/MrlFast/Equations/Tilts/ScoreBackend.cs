using System.Diagnostics;
using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>
/// Sums a tilt's score on the CPU, at a cost of q for each subject. It stands in for a backend, as no table of nodes is
/// ever stored: see <see cref="ScoreKernel{T}"/>.
/// </summary>
/// <param name="tilt">The equations.</param>
/// <param name="ofFit">
/// Whether the score is for the basis of the tilt's first function. If not, it is for a constant.
/// </param>
/// <param name="withCounts">Whether to sum the basis's features too.</param>
internal sealed class ScoreBackend(Tilt tilt, bool ofFit, bool withCounts) : Backend
{
    /// <summary>Subjects in one work item. Its rows stay in L2.</summary>
    private const int Run = 256;

    private readonly ScoreLayout layout = new(ofFit ? tilt.Functions[0] : Expansion.Constant(0), ofFit, withCounts);

    public override string Name => "scores";

    /// <summary>What a pass gives: s, G and M for a constant, and any counts.</summary>
    public static SumRequest[] Requests(EffectBasis basis, bool withCounts)
    {
        var constant = basis with { Columns = [BasisColumn.Intercept] };
        SumRequest[] always = [new(basis, Measure.Score), new(constant, Measure.Gram), new(constant, Measure.Variance)];
        return withCounts ? [.. always, new(basis.WithoutTime(), Measure.Count)] : always;
    }

    /// <summary>Completes a plan that has only its spans.</summary>
    public SumPlan Plan(KernelPlan spans)
    {
        static Readout From(params int[] places) =>
            (sums, result) =>
            {
                for (int k = 0; k < places.Length; k++)
                {
                    result[0, k] = sums.Span[places[k]];
                }
            };

        Readout[] readouts =
        [
            From([.. Enumerable.Range(0, layout.Size)]),
            From(layout.Gram),
            From(layout.Variance),
            From([
                .. Enumerable
                    .Range(0, layout.Size)
                    .Where(c => layout.CountRows[c] >= 0)
                    .Select(c => layout.FirstCount + c),
            ]),
        ];
        return new(spans with { SumCount = layout.FirstCount + layout.Size }, readouts, []);
    }

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers)
    {
        int capacity = Math.Min(shape.MostSubjects, BlockSizes.Subjects);
        return VectorKernels.Best.Bits switch
        {
            512 => new Accumulator<Lanes512>(tilt, layout, plan, capacity, workers),
            256 => new Accumulator<Lanes256>(tilt, layout, plan, capacity, workers),
            _ => new Accumulator<Lanes128>(tilt, layout, plan, capacity, workers),
        };
    }

    private sealed class Accumulator<T>(Tilt tilt, ScoreLayout layout, KernelPlan plan, int capacity, Workers workers)
        : IAccumulator
        where T : unmanaged, ILanes<T>
    {
        private readonly ScoreKernel<T>[] kernels = Array.ConvertAll(plan.Grids, grid => new ScoreKernel<T>(
            new(tilt, grid),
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
