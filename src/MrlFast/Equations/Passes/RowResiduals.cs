using MrlFast.Basis;
using MrlFast.Kernels.Simd;

namespace MrlFast.Equations;

/// <summary>
/// Finds ψ = h − G β, one row's own part of the estimating equation, and hands it to a sink. That is outside the
/// kernels' contract, so this stands in for a backend: it takes their first stage, on the CPU, and does the rest
/// itself.
/// </summary>
internal sealed class RowResiduals : Backend
{
    /// <summary>Subjects in a block. Their residuals should fit in L3.</summary>
    private const int BlockSubjects = 1024;

    /// <summary>Subjects in one work item.</summary>
    private const int Run = 64;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly EffectBasis basis;
    private readonly double[] coefficients;
    private readonly IResidualSink sink;

    /// <summary>Per column, its function of time.</summary>
    private readonly int[] functions;

    /// <summary>Per function of time, and per pair of them: where a subject's integral is found.</summary>
    private readonly Slot[] scores;
    private readonly Slot[][] grams;

    /// <param name="basis">b.</param>
    /// <param name="coefficients">β.</param>
    /// <param name="plan">An empty plan, which gains the integrals that are needed.</param>
    /// <param name="sink">Takes the residuals of all folds.</param>
    public RowResiduals(EffectBasis basis, double[] coefficients, PlanBuilder plan, IResidualSink sink)
    {
        this.basis = basis;
        this.coefficients = coefficients;
        this.sink = sink;

        var fit = new Expansion(basis, coefficients);
        var times = fit.TimeFunctions;
        functions = fit.TimeGroups;
        scores = Array.ConvertAll(times, time => plan.TimeSlot(Measure.Score, time, Factor.One));
        grams = Array.ConvertAll(times, time =>
            Array.ConvertAll(times, other => plan.TimeSlot(Measure.Gram, time, other))
        );
    }

    public override string Name => "residuals";

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
        new Accumulator(this, plan, Math.Min(shape.MostSubjects, BlockSubjects), workers);

    /// <summary>
    /// Turns one subject's features into ψ. A column is a feature f(z) times a function of time s, so its entry is
    /// f(z) [h(s) − Σ G(s, s′) effect(s′)], where effect(s′) sums f(z) β over the columns that have s′.
    /// Returns their G for the intercept.
    /// </summary>
    private double ToResidual(Span<double> features, FactorValues integrals, int subject)
    {
        double At(Slot slot) => integrals.Vectors[PlanBuilder.TimeAxisOf(slot)][subject, slot.Index];

        // Both are per function of time.
        Span<double> effect = stackalloc double[scores.Length];
        Span<double> residual = stackalloc double[scores.Length];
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

        return At(grams[0][0]);
    }

    private sealed class Accumulator(RowResiduals owner, KernelPlan plan, int capacity, Workers workers) : IAccumulator
    {
        private readonly FactorValues integrals = new(plan, Matrix.RoundUp(capacity, Matrix.Line));

        /// <summary>A column for each subject.</summary>
        private readonly Matrix residuals = Matrix.Zeros(owner.basis.Size, capacity);

        private readonly double[] information = new double[capacity];

        public int Capacity => capacity;

        public StageTimes Times { get; } = new();

        public void Add(SubjectBlock block)
        {
            workers.ForRanges(block.Count, Run, (first, count) => WriteResiduals(block, first, count));
            int rowNumbers = block.SourceRows - Subjects.ExtraRows;
            var found = new ResidualBlock(
                residuals.ColumnRange(0, block.Count),
                information.AsSpan(0, block.Count),
                block.Values.Row(rowNumbers),
                block.Values.Row(rowNumbers + Subjects.ClusterOffset)
            );
            owner.sink.Add(found, workers);
        }

        // The plan has no sums of its own.
        public Memory<double> Read(int fold) => Memory<double>.Empty;

        public void Write(int fold, ReadOnlySpan<double> saved) => saved.CopyTo(Read(fold).Span);

        public void Dispose() { }

        private void WriteResiduals(SubjectBlock block, int first, int count)
        {
            SimdBackend.Integrate(plan, block, first, Matrix.RoundUp(count, Matrix.Line), integrals, owner.kernels);
            var features = owner.basis.Features(block.Values.ColumnRange(first, count));
            for (int i = 0; i < count; i++)
            {
                information[first + i] = owner.ToResidual(features.Row(i), integrals, first + i);
            }

            features.TransposeTo(residuals.ColumnRange(first, count));
        }
    }
}
