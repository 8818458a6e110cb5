using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Our estimator. With the weight w = 1/v the loss behaves like −2 log-likelihood, so the data can say how far to
/// shrink each term, and the doubt about that goes into the intervals.
/// </summary>
internal sealed class AdaptiveEstimator : Estimator
{
    /// <summary>How far v is drawn toward the cohort's event rate.</summary>
    private const double Shrinkage = 0.3;

    private static readonly string[] KindNames = ["constant", "linear", "curved", "two-way", "three-way"];

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly FitContext context;
    private readonly AdaptiveBasis design;
    private readonly EffectBasis basis;
    private readonly AdaptiveTerm[] terms;
    private readonly int pairsLeftOut;

    public AdaptiveEstimator(FitContext context)
    {
        this.context = context;
        var profile = context.Profile;
        int[] variables = Variables(profile, context.Run.Options);
        var weighting = Weighting = new(1 - Shrinkage, Shrinkage * profile.EventRate);
        design = new(profile, variables, InformativeTimes.Draw(context), context.Run.Options.MaxCoefficients);
        var scores = context.Run.Timed("nuisance training", context.Scores.Both);
        (basis, terms, pairsLeftOut) = design.Create(scores, profile.Uniform, () =>
            Screening.Strengths(context, variables, weighting)
        );
    }

    public override Weighting Weighting { get; }

    public override IReadOnlyList<EffectBasis> Bases => [basis];

    /// <summary>The coefficients of the main effects.</summary>
    public static int MainSize(CohortProfile profile, FitOptions options) =>
        new AdaptiveBasis(profile, Variables(profile, options), profile.EventTimes, budget: 0).MainSize;

    public override EffectEstimate Estimate(IEquationSource source, CohortProfile profile)
    {
        var run = context.Run;
        var sums = source.Sum("Summing the estimating equations", SumRequest.All(basis), Weighting);
        var gram = run.Timed("solves", () => sums.Gram(basis));
        var variance = run.Timed("solves", () => sums.Variance(basis));
        double[] score = sums.Score(basis);
        Limits.Require(
            gram[0, 0] > 0 && variance[0, 0] > 0,
            "The covariates decide the treatment of every subject at risk, so there is no effect to estimate. "
                + "Check --covariates and --nuisance."
        );

        double dispersion = Dispersion(source, gram, score, variance);
        var scoreRow = new Matrix(score, 1, score.Length);
        var average = run.Timed("solves", () =>
            new ScaleAveraging(terms, gram, scoreRow, dispersion, LargeEffect(profile), design.IsFine).Run(run)
        );
        if (source.NeedsResiduals)
        {
            variance = source.ResidualVariance(basis, average.Mean, Weighting);
        }

        using var timer = run.Time("solves");
        double biasShare = AdaptiveIntervals.BiasShare(design, profile);
        var intervals = new AdaptiveIntervals(average, gram, dispersion, biasShare);
        var uncertainty = intervals.Assess(terms, score, variance, sums.Counts(basis), run.Workers);
        return new(basis, average.Mean, () => uncertainty, Describe(average, gram, dispersion));
    }

    /// <summary>
    /// Var h / G for a constant effect. It is 1 if w is the inverse variance and there are no sampling weights.
    /// </summary>
    private double Dispersion(IEquationSource source, Matrix gram, double[] score, Matrix variance)
    {
        double information = gram[0, 0];
        if (!source.NeedsResiduals)
        {
            return variance[0, 0] / information;
        }

        double constantEffect = score[0] / information;
        var constant = new EffectBasis([], [BasisColumn.Intercept]);
        return source.ResidualVariance(constant, [constantEffect], Weighting)[0, 0] / information;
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

    private ModelChoice Describe(ScaleAverage average, Matrix gram, double dispersion)
    {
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
            Df = design.Df,
            InteractionDf = InteractionDf(),
            PairsLeftOut = pairsLeftOut,
            EffectiveCoefficients = determined.Sum(),
            Terms = [.. terms.GroupBy(term => term.Kind).Select(ShareOf)],
        };
    }

    /// <summary>The most modes that any variable has in a product. A categorical variable counts as one.</summary>
    private int InteractionDf()
    {
        int most = 0;
        foreach (var column in basis.Columns.Where(column => column.Factors.Length > 1))
        {
            foreach (var factor in column.Factors)
            {
                most = Math.Max(most, basis.Margins[factor.Margin].Splines is null ? 1 : factor.Function + 1);
            }
        }

        return most;
    }
}
