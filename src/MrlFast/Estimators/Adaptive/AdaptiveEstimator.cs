using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Numerics;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Our estimator. With the weight w = 1/v the loss behaves like −2 log-likelihood, so the data can say how far to
/// shrink each term, and the doubt about that goes into the intervals.
/// </summary>
internal sealed class AdaptiveEstimator : Estimator
{
    private static readonly string[] KindNames = ["constant", "linear", "curved", "two-way", "three-way"];

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly FitContext context;

    /// <summary>Sized for the context's own events.</summary>
    private readonly AdaptiveBasis initial;

    /// <summary>For a stream only.</summary>
    private readonly BasisFamily? family;

    /// <param name="context">The cohort, or a stream's pilot.</param>
    /// <param name="isPilot">Whether the sums will be over other subjects, whose number is not yet known.</param>
    public AdaptiveEstimator(FitContext context, bool isPilot)
    {
        this.context = context;
        var (profile, options) = (context.Profile, context.Run.Options);
        const double Shrinkage = AdaptiveConstants.Weights.Shrinkage;
        Weighting = new(1 - Shrinkage, Shrinkage * profile.EventRate);

        long events = profile.Totals.EventCount;
        var design = new AdaptiveDesign(context, Variables(profile, options), Weighting);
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
        var run = context.Run;
        var chosen = family?.For(profile.Totals.EventCount) ?? initial;
        var (margins, basis, terms, _) = chosen;
        var sums = source.Sum("Summing the estimating equations", SumRequest.All(basis), Weighting);
        var gram = run.Timed("solves", () => sums.Gram(basis));
        var variance = run.Timed("solves", () => sums.Variance(basis));
        double[] score = sums.Score(basis);
        Limits.Require(
            gram[0, 0] > 0 && variance[0, 0] > 0,
            "The covariates decide the treatment of every subject at risk, so there is no effect to estimate. "
                + "Check --covariates and --nuisance."
        );

        double dispersion = Dispersion(source, chosen, gram, score, variance);
        var scoreRow = new Matrix(score, 1, score.Length);
        var average = run.Timed("solves", () =>
            new ScaleAveraging(terms, gram, scoreRow, dispersion, LargeEffect(profile), margins.IsFine).Run(run)
        );
        var scoreVariance = source.NeedsResiduals
            ? source.ResidualVariance(basis, average.Mean, Weighting)
            : new ScoreVariance(variance);

        using var timer = run.Time("solves");
        double biasShare = AdaptiveIntervals.BiasShare(margins.IsFine, profile);
        var intervals = new AdaptiveIntervals(average, gram, dispersion, biasShare);
        var uncertainty = intervals
            .Assess(terms, score, scoreVariance.Matrix, sums.Counts(basis), run.Workers)
            .WidenedFor(scoreVariance);
        return new(basis, average.Mean, () => uncertainty, Describe(chosen, average, gram, dispersion));
    }

    /// <summary>
    /// Var h / G for a constant effect. It is 1 if w is the inverse variance and there are no sampling weights.
    /// The prior leaves the constant free, so with clusters it is instead that of the linear trends.
    /// </summary>
    private double Dispersion(
        IEquationSource source,
        AdaptiveBasis chosen,
        Matrix gram,
        double[] score,
        Matrix variance
    )
    {
        double information = gram[0, 0];
        if (!source.NeedsResiduals)
        {
            return variance[0, 0] / information;
        }

        double constantEffect = score[0] / information;
        if (context.Profile.Clusters is null)
        {
            return source.ResidualVariance(EffectBasis.Constant, [constantEffect], Weighting).Matrix[0, 0]
                / information;
        }

        int[] columns =
        [
            .. chosen
                .Terms.Where(term => term.Kind <= TermKind.Linear)
                .SelectMany(term => Enumerable.Range(term.First, term.Size)),
        ];
        var linear = chosen.Basis with { Columns = Array.ConvertAll(columns, column => chosen.Basis.Columns[column]) };
        var residuals = source.ResidualVariance(linear, [constantEffect, .. new double[columns.Length - 1]], Weighting);
        return ClusterDispersion.Typical(gram.Select(columns, columns), residuals.Matrix);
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
