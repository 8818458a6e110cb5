using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Shrinkage;

namespace MrlFast.Estimators;

/// <summary>
/// The estimator of Hou, Qi and Xu: (G/n + ηP) β = h/n, where P is the identity but for the intercept.
/// The df and η are chosen by <see cref="RidgeSearch"/>.
/// </summary>
internal sealed class RidgeEstimator : Estimator
{
    /// <summary>A Cholesky pivot below this share of its diagonal entry is rounding error.</summary>
    private const double LeastPivot = 1e-13;

    private readonly FitRun run;
    private readonly PairwiseBases.Candidate[] candidates;

    public RidgeEstimator(CohortProfile profile, WorkingModels nuisance, FitRun run)
    {
        this.run = run;
        var options = run.Options;
        int[] variables = Variables(profile, options);
        var bases = new PairwiseBases(profile, variables, options.MaxCoefficients);
        var summation = new Summation(profile, nuisance.Models, run);
        candidates = bases.Create(Dfs(options), () =>
            Screening.Strengths(profile, summation, variables, Weighting.None)
        );
        Bases = Array.ConvertAll(candidates, candidate => candidate.Basis);
    }

    public override Weighting Weighting => Weighting.None;

    public override IReadOnlyList<EffectBasis> Bases { get; }

    /// <summary>The coefficients of the largest candidate's main effects.</summary>
    public static int MainSize(CohortProfile profile, FitOptions options) =>
        Dfs(options).Max(new PairwiseBases(profile, Variables(profile, options), options.MaxCoefficients).MainSize);

    public override EffectEstimate Estimate(IEquationSource source, CohortProfile profile)
    {
        var shortlist =
            candidates.Length > 1 && source is TableEquations { MaySample: true } table
                ? new RidgeShortlist(candidates, table, profile, run)
                : null;
        var kept = shortlist?.Kept ?? candidates;
        var sums = source.Sum("Summing the estimating equations", RidgeSearch.Requests(kept), Weighting);

        using var timer = run.Time("solves");
        double subjects = profile.Totals.Weighted.Subjects;
        var search = new RidgeSearch(kept, sums, subjects, run);
        var results = search.Run();
        int best = Enumerable.Range(0, results.Length).MinBy(c => results[c].Loss);

        var chosen = kept[best];
        var equations = search.Totals[best];
        double shift = results[best].Penalty * subjects;
        var factor = Factorise(equations.Gram, shift);
        double[] coefficients = LinearSolver.Solve(factor, equations.Score);
        var choice = new ModelChoice
        {
            Coefficients = chosen.Basis.Size,
            Df = chosen.Df,
            InteractionDf = chosen.PairDf,
            PairsLeftOut = chosen.PairsLeftOut,
            Penalty = results[best].Penalty,
            Candidates = shortlist?.Complete(results) ?? results,
        };
        var solution = new Solution(chosen.Basis, equations, shift, factor, coefficients);
        return new(chosen.Basis.Trimmed(), coefficients, () => Assess(source, solution), choice);
    }

    private static int[] Dfs(FitOptions options) => [.. (options.Df ?? [5, 6, 7, 8, 9]).Distinct().Order()];

    /// <summary>
    /// The sandwich (G + nηP)⁻¹ M (G + nηP)⁻¹. It needs M for the chosen basis only, so M has a pass of its own.
    /// </summary>
    private Uncertainty Assess(IEquationSource source, Solution solution)
    {
        var (basis, equations, shift, factor, coefficients) = solution;
        SumRequest[] requests = [new(basis, Measure.Variance), new(basis.WithoutTime(), Measure.Count)];
        var sums = source.Sum("Estimating the uncertainty", requests, Weighting);
        var variance = source.NeedsResiduals
            ? source.ResidualVariance(basis, coefficients, Weighting)
            : new ScoreVariance(run.Timed("solves", () => sums.Variance(basis)));

        using var timer = run.Time("solves");
        run.Solver.Invert(factor);
        var covariance = Sandwich.Of(factor, variance.Matrix, run.Workers);
        double[] penalties = [0, .. Enumerable.Repeat(shift, basis.Size - 1)];
        var uncertainty = new Uncertainty(
            covariance,
            equations.Gram,
            equations.Score,
            variance.Matrix,
            penalties,
            sums.Counts(basis)
        );
        return uncertainty.WidenedFor(variance);
    }

    /// <summary>The Cholesky factor of G + shift · P.</summary>
    private Matrix Factorise(Matrix gram, double shift)
    {
        var system = gram.Copy();
        var diagonal = new double[system.Rows];
        for (int i = 0; i < diagonal.Length; i++)
        {
            system[i, i] += i > 0 ? shift : 0;
            diagonal[i] = system[i, i];
        }

        bool determined = run.Solver.TryFactor(system);
        for (int i = 0; determined && i < diagonal.Length; i++)
        {
            determined = system[i, i] * system[i, i] > LeastPivot * diagonal[i];
        }

        Limits.Require(
            determined,
            "The data do not determine all the coefficients at this penalty. "
                + "Raise --penalty or leave it out, lower --df, or choose fewer --modifiers."
        );
        return system;
    }

    private sealed record Solution(
        EffectBasis Basis,
        RidgeSearch.NormalEquations Equations,
        double Shift,
        Matrix Factor,
        double[] Coefficients
    );
}
