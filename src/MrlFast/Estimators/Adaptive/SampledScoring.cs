using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Platform;
using MrlFast.Shrinkage;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Solves a large cohort's equations with G and M from a sample, at q² for each of its rows, and the score from every
/// row, at q. About a current β̃ the equations are Ĝ β = s(β̃) + Ĝ β̃. Their fixed point is that of the whole sums, and
/// what one step leaves is the sample's relative error times that step.
/// </summary>
/// <param name="chosen">The basis and its terms.</param>
/// <param name="lineariseAt">The equations about a current fit.</param>
/// <param name="unit">The size of a value that is large.</param>
/// <param name="profile">The cohort.</param>
/// <param name="run">The options and the threads.</param>
internal sealed class SampledScoring(
    AdaptiveBasis chosen,
    Func<Expansion, Linearisation> lineariseAt,
    double unit,
    CohortProfile profile,
    FitRun run
)
{
    private readonly VectorKernels kernels = VectorKernels.Best;

    /// <summary>What to call the work in reports of progress.</summary>
    public required string Stage { get; init; }

    /// <summary>
    /// The share of a step that may be taken. Null if the equations are linear, and G is the same at any fit.
    /// </summary>
    public Func<double[], double>? SafeShare { get; init; }

    /// <summary>Gives the M to use, from M and G.</summary>
    public Func<Matrix, Matrix, Matrix> CheckVariance { get; init; } = (variance, _) => variance;

    /// <summary>Whether the first whole pass also finds <see cref="Counts"/>.</summary>
    public bool FindsCounts { get; init; }

    /// <summary>The cohort's sum of each function of <see cref="EffectBasis.WithoutTime"/>.</summary>
    public double[] Counts { get; private set; } = [];

    private EffectBasis Basis => chosen.Basis;

    /// <summary>
    /// Null if a sample would save too little, or if the steps do not shrink. The whole sums must then serve.
    /// </summary>
    /// <param name="source">The rows.</param>
    /// <param name="start">Coefficients to start from.</param>
    /// <param name="size">The rows to draw for G.</param>
    public AdaptiveSolution? Solve(ILinearisedSource source, double[] start, int size)
    {
        int leastForRows = (int)Math.Min(source.Rows / Sampling.RowsPerDrawn, int.MaxValue);
        size = Math.Max(size, Math.Max(leastForRows, Sampling.RowsPerCoefficient * Basis.Size));
        var thinning = source.Thin(size, Thinned.Curvature);
        if (thinning.Rows > Sampling.LargestShare * source.Rows)
        {
            return null;
        }

        // A sample's own solution is the first fit. Where G depends on the fit, it is summed again after the next step.
        bool isLinear = SafeShare is null;
        var curvature = Sum(
            source,
            start,
            isLinear ? thinning : source.Thin(size / 2, Thinned.Curvature),
            Measure.Gram,
            Measure.Score
        );
        var gram = curvature.Gram(Basis);
        if (!(gram[0, 0] > 0))
        {
            return null;
        }

        double[] first = RoughStep(start, gram, curvature);
        var firstScores = source.SumScores(Stage, Basis, lineariseAt(new(Basis, first)), FindsCounts);
        Counts = FindsCounts ? firstScores.Counts(Basis) : [];
        double[] second = RoughStep(first, gram, firstScores);
        var equations = EquationsAt(source, second, isLinear ? curvature : Sum(source, second, thinning, Measure.Gram));
        if (!(equations.Variance[0, 0] > 0))
        {
            return null;
        }

        // Ĝ foretold how the score would change between the two passes. Its miss shows how far it can be trusted.
        var solution = new AdaptiveSolution(chosen, equations, unit, profile, run);
        double Effect(double[] score) => Size(kernels.Product(solution.Average.Within, score), equations.Gram);
        double[] foretold = kernels.Product(equations.Gram, Difference(second, first));
        double[] change = Difference(firstScores.Score(Basis), equations.Scores.Score(Basis));
        return Correct(source, solution, relativeError: Effect(Difference(change, foretold)) / Effect(foretold));
    }

    /// <summary>One pass for the score, and a sample for M.</summary>
    private LinearEquations EquationsAt(ILinearisedSource source, double[] origin, EquationSums curvature)
    {
        var linearisation = lineariseAt(new(Basis, origin));
        var scores = source.SumScores(Stage, Basis, linearisation);
        if (!source.NeedsResiduals)
        {
            var events = Sum(source, origin, source.Thin(Sampling.Events, Thinned.Events), Measure.Variance);
            return new(origin, Basis, curvature, scores, CheckVariance(events.Variance(Basis), curvature.Gram(Basis)));
        }

        // Residuals take the place of M, of which only the first entry then counts.
        var some = profile.IsClustered ? null : source.Thin(Sampling.Residuals, Thinned.Residuals);
        return new(origin, Basis, curvature, scores, scores.Variance(EffectBasis.Constant))
        {
            Residuals = (part, step) => source.ResidualVariance(part, step, linearisation, some),
        };
    }

    /// <summary>
    /// While a step may have left too much, another pass shows what Ĝ missed of it, and the solution moves by that.
    /// </summary>
    /// <param name="source">The rows.</param>
    /// <param name="solution">It is moved in place.</param>
    /// <param name="relativeError">The share of a step that Ĝ misses.</param>
    private AdaptiveSolution? Correct(ILinearisedSource source, AdaptiveSolution solution, double relativeError)
    {
        double step = Size(solution.Step, solution.Gram);
        for (
            int corrections = 0;
            !(relativeError * step <= Sampling.Tolerance * solution.TypicalDeviation());
            corrections++
        )
        {
            if (corrections == Sampling.MostCorrections || !(relativeError <= Sampling.LargestError))
            {
                return null;
            }

            double[] before = solution.Average.Mean;
            solution.CorrectBy(before, source.SumScores(Stage, Basis, lineariseAt(new(Basis, before))));
            double correction = Size(Difference(solution.Average.Mean, before), solution.Gram);
            (relativeError, step) = (correction / step, correction);
        }

        return solution;
    }

    private static double[] Difference(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x - y)];

    /// <summary>The root mean square of a change in the fitted function, under G's measure.</summary>
    private double Size(double[] change, Matrix gram) =>
        Math.Sqrt(kernels.Dot(change, kernels.Product(gram, change)) / gram[0, 0]);

    private double[] Moved(double[] from, double[] toward)
    {
        double[] step = Difference(toward, from);
        double[] moved = [.. from];
        kernels.AddScaled(moved, SafeShare?.Invoke(step) ?? 1, step);
        return moved;
    }

    /// <summary>The measures for the basis, and M for a constant.</summary>
    private EquationSums Sum(
        ILinearisedSource source,
        double[] coefficients,
        Thinning thinning,
        params Measure[] measures
    )
    {
        SumRequest[] requests =
        [
            .. measures.Select(measure => new SumRequest(Basis, measure)),
            new(Basis with { Columns = [BasisColumn.Intercept] }, Measure.Variance),
        ];
        return source.Sum(Stage, requests, lineariseAt(new(Basis, coefficients)), thinning);
    }

    /// <summary>
    /// A sample's score is as much noisier as the sample is smaller, and M for a constant shows that.
    /// </summary>
    private double[] RoughStep(double[] origin, Matrix gram, EquationSums scores)
    {
        using var timer = run.Time("solves");
        double variance = scores.Variance(EffectBasis.Constant)[0, 0];
        double dispersion = variance > 0 ? variance / gram[0, 0] : 1;
        double[] score = LinearEquations.RightSide(gram, scores.Score(Basis), origin);
        var averaging = new ScaleAveraging(chosen.Terms, gram, score, dispersion, unit, chosen.Margins.IsFine);
        return Sparse.Of(Moved(origin, averaging.RoughMean(run)), gram, dispersion);
    }
}
