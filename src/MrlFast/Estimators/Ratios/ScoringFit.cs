using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Platform;
using MrlFast.Shrinkage;
using static MrlFast.Estimators.Ratios.RatioConstants;

namespace MrlFast.Estimators.Ratios;

/// <summary>
/// Fisher's scoring under the adaptive prior. About the current β̃ the equations are G β = s + G β̃, which the adaptive
/// method solves as it does the difference's.
/// </summary>
internal sealed class ScoringFit
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly LogLinearProblem problem;
    private readonly CohortProfile profile;
    private readonly FitRun run;
    private readonly AdaptiveBasis chosen;

    /// <param name="problem">What to fit.</param>
    /// <param name="rough">Its <see cref="RoughFit"/>, which is the start and ranks the variables.</param>
    /// <param name="events">Their number in the last source, which sizes the basis.</param>
    /// <param name="budget">The most coefficients.</param>
    /// <param name="profile">The cohort.</param>
    /// <param name="run">The options and the threads.</param>
    public ScoringFit(
        LogLinearProblem problem,
        Expansion rough,
        long events,
        int budget,
        CohortProfile profile,
        FitRun run
    )
    {
        (this.problem, this.profile, this.run) = (problem, profile, run);
        var ranking = new Lazy<double[]>(() => RoughFit.Strengths(rough, problem.Margins.VariableCount));
        var basis = AdaptiveBasis.Of(
            problem.Margins,
            problem.Indices,
            ranking,
            AdaptiveBasis.TargetFor(events),
            budget
        );
        chosen = problem.HasGroupScales ? basis.WithGroupScales() : basis;

        // The main effects come first in both bases.
        Current = new(chosen.Basis, [.. rough.Coefficients, .. new double[chosen.Basis.Size - rough.Basis.Size]]);
    }

    public Expansion Current { get; private set; }

    /// <summary>
    /// The same as <see cref="Converge"/>, with the curvature from so many rows. Null where that will not do.
    /// </summary>
    public AdaptiveSolution? ConvergeSampled(ILinearisedSource source, int rows)
    {
        var scoring = new SampledScoring(chosen, problem.LineariseAt, problem.Unit, profile, run)
        {
            Stage = problem.Stage,
            SafeShare = step => problem.SafeShare(chosen.Basis, step),
            CheckVariance = AtLeastExpected,
        };
        var solution = source.MaySample ? scoring.Solve(source, Current.Coefficients, rows) : null;
        Current = solution is null ? Current : new(chosen.Basis, solution.Average.Mean);
        return solution;
    }

    /// <summary>Steps until the next would change little, and returns the last one's solution.</summary>
    public AdaptiveSolution Converge(ILinearisedSource source)
    {
        for (int steps = 1; ; steps++)
        {
            var solution = Step(source);
            if (steps == Scoring.MostSteps || IsLast(solution))
            {
                return solution;
            }
        }
    }

    /// <summary>One pass, which moves <see cref="Current"/>.</summary>
    public AdaptiveSolution Step(ILinearisedSource source)
    {
        var basis = chosen.Basis;
        var linearisation = problem.LineariseAt(Current);
        SumRequest[] requests = [new(basis, Measure.Gram), new(basis, Measure.Score), new(basis, Measure.Variance)];
        var sums = source.Sum(problem.Stage, requests, linearisation);
        var variance = AtLeastExpected(sums.Variance(basis), sums.Gram(basis));
        var equations = new LinearEquations(Current.Coefficients, basis, sums, sums, variance)
        {
            Residuals = source.NeedsResiduals
                ? (part, step) => source.ResidualVariance(part, step, linearisation)
                : null,
        };
        var solution = new AdaptiveSolution(chosen, equations, problem.Unit, profile, run);

        double[] moved = [.. Current.Coefficients];
        kernels.AddScaled(moved, problem.SafeShare(basis, solution.Step), solution.Step);
        Current = new(basis, moved);
        return solution;
    }

    /// <summary>
    /// M and G have one expectation at the solution. If an arm has all but no events, its ratio runs off and M
    /// vanishes as the square of G, so that it would claim certainty. Then G takes its place.
    /// </summary>
    private Matrix AtLeastExpected(Matrix variance, Matrix gram)
    {
        const double LeastShare = 0.25;
        bool hasWeights = profile.Totals.Weighted.Events != profile.Totals.EventCount;
        return hasWeights || variance[0, 0] >= LeastShare * gram[0, 0] ? variance : gram;
    }

    /// <summary>A step's mean square is ΔᵀGΔ / G₀₀.</summary>
    private bool IsLast(AdaptiveSolution solution)
    {
        var gram = solution.Gram;
        double[] step = solution.Step;
        double meanSquare = kernels.Dot(step, kernels.Product(gram, step)) / gram[0, 0];

        bool wasWhole = problem.SafeShare(chosen.Basis, step) == 1;
        return wasWhole && meanSquare / 2 <= Scoring.ErrorShare * solution.TypicalDeviation();
    }
}
