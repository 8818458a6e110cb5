using MrlFast.Basis;
using MrlFast.Kernels.Simd;

namespace MrlFast.Equations;

/// <summary>
/// Sums ψ ψᵀ, where ψ = h − G β is one subject's own part of the estimating equation. A square of an integral is
/// outside the kernels' contract, so this stands in for a backend: it takes their first stage, on the CPU, and does the
/// rest itself.
/// </summary>
internal sealed class ResidualSquares : Backend
{
    /// <summary>Subjects in a block, and in one work item. A block's residuals should fit in L3.</summary>
    private const int BlockSubjects = 1024,
        Run = 64;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly EffectBasis basis;
    private readonly double[] coefficients;

    /// <summary>Per column, its function of time.</summary>
    private readonly int[] functions;

    /// <summary>Per function of time, and per pair of them: where a subject's integral is found.</summary>
    private readonly Slot[] scores;
    private readonly Slot[][] grams;

    /// <param name="basis">b.</param>
    /// <param name="coefficients">β.</param>
    /// <param name="plan">An empty plan, which gains the integrals that are needed.</param>
    public ResidualSquares(EffectBasis basis, double[] coefficients, PlanBuilder plan)
    {
        Factor[] times = [.. basis.Columns.Select(column => column.Time).Distinct()];
        (this.basis, this.coefficients, functions) = (
            basis,
            coefficients,
            Array.ConvertAll(basis.Columns, column => Array.IndexOf(times, column.Time))
        );
        scores = Array.ConvertAll(times, time => plan.TimeSlot(Measure.Score, time, Factor.One));
        grams = Array.ConvertAll(times, first =>
            Array.ConvertAll(times, second => plan.TimeSlot(Measure.Gram, first, second))
        );
        Sum = Matrix.Packed(basis.Size, basis.Size);
    }

    public override string Name => "residuals";

    /// <summary>Of all folds together. Only the lower triangle is defined.</summary>
    public Matrix Sum { get; }

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
        new Accumulator(this, plan, Math.Min(shape.MostSubjects, BlockSubjects), workers);

    /// <summary>Turns one subject's features into their residual.</summary>
    private void ToResidual(Span<double> features, FactorValues integrals, int subject)
    {
        double At(Slot slot) => integrals.Vectors[~slot.Factor][subject, slot.Index];
        Span<double> effect = stackalloc double[scores.Length],
            residual = stackalloc double[scores.Length];
        effect.Clear();
        for (int c = 0; c < features.Length; c++)
        {
            effect[functions[c]] += features[c] * coefficients[c];
        }

        for (int f = 0; f < scores.Length; f++)
        {
            residual[f] = At(scores[f]);
            for (int other = 0; other < scores.Length; other++)
            {
                residual[f] -= At(grams[f][other]) * effect[other];
            }
        }

        for (int c = 0; c < features.Length; c++)
        {
            features[c] *= residual[functions[c]];
        }
    }

    private sealed class Accumulator(ResidualSquares owner, KernelPlan plan, int capacity, Workers workers)
        : IAccumulator
    {
        private readonly FactorValues integrals = new(plan, Matrix.RoundUp(capacity, Matrix.Line));

        /// <summary>A column for each subject.</summary>
        private readonly Matrix residuals = Matrix.Zeros(owner.basis.Size, capacity);

        public int Capacity => capacity;

        public StageTimes Times { get; } = new();

        public void Add(SubjectBlock block)
        {
            workers.ForRanges(block.Count, Run, (first, count) =>
            {
                SimdBackend.Integrate(plan, block, first, Matrix.RoundUp(count, Matrix.Line), integrals, owner.kernels);
                var features = owner.basis.Features(block.Values.ColumnRange(first, count));
                for (int i = 0; i < count; i++)
                {
                    owner.ToResidual(features.Row(i), integrals, first + i);
                }

                features.Transposed().CopyTo(residuals.ColumnRange(first, count));
            });
            workers.ForRanges(residuals.Rows, BlockSizes.DiagonalBlock, (first, count) =>
                owner.kernels.AddDots(
                    owner.Sum.Slice(first, count, 0, first + count),
                    residuals.Slice(first, count, 0, block.Count),
                    residuals.Slice(0, first + count, 0, block.Count)
                )
            );
        }

        // The plan has no sums of its own.
        public Memory<double> Read(int fold) => Memory<double>.Empty;

        public void Write(int fold, ReadOnlySpan<double> saved) => saved.CopyTo(Read(fold).Span);

        public void Dispose() { }
    }
}
