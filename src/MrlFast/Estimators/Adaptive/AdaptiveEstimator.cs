using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Shrinkage;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Our estimator. With the weight w = 1/v the loss behaves like −2 log-likelihood, so the data can say how far to
/// shrink each term, and the doubt about that goes into the intervals.
/// </summary>
internal sealed class AdaptiveEstimator : Estimator
{
    private const string Stage = "Summing the estimating equations";

    private static readonly string[] KindNames = ["constant", "linear", "curved", "two-way", "three-way"];

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly FitRun run;

    /// <summary>Sized for the events that the constructor saw.</summary>
    private readonly AdaptiveBasis initial;

    /// <summary>For a stream only.</summary>
    private readonly BasisFamily? family;

    /// <param name="profile">The cohort, or a stream's pilot.</param>
    /// <param name="nuisance">Its nuisance functions.</param>
    /// <param name="scores">The indices of its modifiers.</param>
    /// <param name="run">The options and the threads.</param>
    /// <param name="isPilot">Whether the sums will be over other subjects, whose number is not yet known.</param>
    public AdaptiveEstimator(
        CohortProfile profile,
        WorkingModels nuisance,
        ModifierScores scores,
        FitRun run,
        bool isPilot
    )
    {
        this.run = run;
        const double Shrinkage = AdaptiveConstants.Weights.Shrinkage;
        Weighting = new(1 - Shrinkage, Shrinkage * profile.EventRate);

        long events = profile.Totals.EventCount;
        int[] variables = Variables(profile, run.Options);
        var summation = new Summation(profile, nuisance.Models, run);
        var design = new AdaptiveDesign(
            profile,
            variables,
            InformativeTimes.Draw(profile, nuisance),
            run.Timed("nuisance training", scores.Both),
            new(() => Screening.Strengths(profile, summation, variables, Weighting)),
            run.Options.MaxCoefficients
        );
        if (isPilot)
        {
            family = new(design, events);
            initial = family.OfPilot;
        }
        else
        {
            var margins = design.Margins(AdaptiveMargins.AreFineFor(events));
            initial = design.Basis(margins, AdaptiveBasis.TargetFor(events));
        }
    }

    public override Weighting Weighting { get; }

    public override IReadOnlyList<EffectBasis> Bases => [initial.Basis];

    public override IReadOnlyList<EffectBasis> BasesToSum => [family?.Union ?? initial.Basis];

    /// <summary>The coefficients of the main effects.</summary>
    public static int MainSize(CohortProfile profile, FitOptions options)
    {
        bool fine = AdaptiveMargins.AreFineFor(profile.Totals.EventCount);
        return AdaptiveMargins.Of(profile, Variables(profile, options), profile.EventTimes, fine).MainSize;
    }

    public override EffectEstimate Estimate(IEquationSource source, CohortProfile profile)
    {
        var chosen = family?.For(profile.Totals.EventCount) ?? initial;
        var (solution, counts) = SolveSampled(source, chosen, profile) ?? SolveWhole(source, chosen, profile);
        var uncertainty = solution.Assess(counts);
        var choice = Describe(chosen, solution.Average, solution.Gram, solution.Dispersion);
        return new(chosen.Basis, solution.Average.Mean, () => uncertainty, choice) { Solution = solution };
    }

    /// <summary>
    /// The unit of the prior's scales: the event rate. Two equal arms have a standard deviation of ½, and a dose that
    /// spreads less may have a larger effect over its whole range.
    /// </summary>
    private static double LargeEffect(CohortProfile profile)
    {
        if (!profile.Doses.ManyValues)
        {
            return profile.EventRate;
        }

        double[] doses = profile.Uniform.Treatments.ToArray();
        double mean = doses.Average();
        double variance = doses.Average(dose => (dose - mean) * (dose - mean));
        return profile.EventRate * (0.5 / Math.Sqrt(Math.Max(1e-12, variance)));
    }

    private (AdaptiveSolution, double[] Counts)? SolveSampled(
        IEquationSource source,
        AdaptiveBasis chosen,
        CohortProfile profile
    )
    {
        if (source is not ILinearisedSource { MaySample: true } table)
        {
            return null;
        }

        var scoring = new SampledScoring(
            chosen,
            current => new DifferenceLinearisation(Weighting, current),
            LargeEffect(profile),
            profile,
            run
        )
        {
            Stage = Stage,
            FindsCounts = true,
        };
        return scoring.Solve(table, new double[chosen.Basis.Size], AdaptiveConstants.Sampling.Rows) is { } solution
            ? (solution, scoring.Counts)
            : null;
    }

    private (AdaptiveSolution, double[] Counts) SolveWhole(
        IEquationSource source,
        AdaptiveBasis chosen,
        CohortProfile profile
    )
    {
        var basis = chosen.Basis;
        var sums = source.Sum(Stage, SumRequest.All(basis), Weighting);
        var equations = new LinearEquations(new double[basis.Size], basis, sums, sums, sums.Variance(basis))
        {
            Residuals = source.NeedsResiduals ? (part, step) => source.ResidualVariance(part, step, Weighting) : null,
        };
        Limits.Require(
            equations.Gram[0, 0] > 0 && equations.Variance[0, 0] > 0,
            "The covariates decide the treatment of every subject at risk, so there is no effect to estimate. "
                + "Check --covariates and --nuisance."
        );
        return (new(chosen, equations, LargeEffect(profile), profile, run), sums.Counts(basis));
    }

    private ModelChoice Describe(AdaptiveBasis chosen, ScaleAverage average, Matrix gram, double dispersion)
    {
        var (margins, basis, terms, pairsLeftOut) = chosen;

        // Per coefficient, the share of it that the data settle and not the prior: the diagonal of W G.
        var determined = new double[basis.Size];
        for (int j = 0; j < determined.Length; j++)
        {
            determined[j] = kernels.Dot(average.Within.Row(j), gram.Row(j)) / dispersion;
        }

        TermShare ShareOf(IGrouping<TermKind, AdaptiveTerm> kind) =>
            new()
            {
                Kind = KindNames[(int)kind.Key],
                Coefficients = kind.Sum(term => term.Size),
                EffectiveCoefficients = kind.Sum(term => determined.Skip(term.First).Take(term.Size).Sum()),
            };

        return new()
        {
            Coefficients = basis.Size,
            Df = margins.Df,
            InteractionDf = InteractionDf(basis),
            PairsLeftOut = pairsLeftOut,
            EffectiveCoefficients = determined.Sum(),
            Terms = [.. terms.GroupBy(term => term.Kind).Select(ShareOf)],
        };
    }

    /// <summary>The most modes that any variable has in a product. A categorical variable counts as one.</summary>
    private static int InteractionDf(EffectBasis basis)
    {
        int Modes(Factor factor) => basis.Margins[factor.Margin].Splines is null ? 1 : factor.Function + 1;
        var products = basis.Columns.Where(column => column.Factors.Length > 1);
        return products.SelectMany(column => column.Factors).Select(Modes).DefaultIfEmpty().Max();
    }
}
