using MrlFast.Accumulation;
using MrlFast.Cohorts;
using MrlFast.Splines;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Our estimator. With the weight w = 1/v the loss behaves like −2 log-likelihood, so the data can say how far to shrink
/// each term, and the doubt about that goes into the intervals.
/// </summary>
internal sealed class AdaptiveEstimator : Estimator
{
    /// <summary>How far v is drawn toward the cohort's event rate, which steadies the weights and bounds them where a hazard is near 0.</summary>
    private const double Shrinkage = 0.3;

    private const int TimeSample = 2000;

    private static readonly string[] KindNames = ["constant", "linear", "curved", "two-way", "three-way"];

    private readonly int[] variables;
    private (EffectBasis Basis, AdaptiveTerm[] Terms, int PairsLeftOut, AdaptiveBasis Design)? made;

    public AdaptiveEstimator(CohortProfile profile, FitOptions options)
    {
        variables = Variables(profile, options);
        RequireRoom(new AdaptiveBasis(profile, variables, profile.EventTimes, 0).MainSize, options, "");
    }

    public override (SumRequest[] Requests, Weighting Weighting) Needs(EstimatingEquations equations)
    {
        var (profile, run) = (equations.Profile, equations.Run);
        var weighting = new Weighting(1 - Shrinkage, Shrinkage * profile.EventRate);
        if (made is null)
        {
            var design = new AdaptiveBasis(
                profile,
                variables,
                InformativeTimes(equations),
                run.Options.MaxCoefficients
            );
            var (basis, terms, pairsLeftOut) = design.Create(
                run.Timed("nuisance training", equations.Scores.Both),
                profile.Uniform,
                () => Screening.Strengths(equations, variables, weighting)
            );
            made = (basis, terms, pairsLeftOut, design);
        }

        return (SumRequest.All(made.Value.Basis), weighting);
    }

    public override EffectEstimate Estimate(EstimatingEquations equations)
    {
        var (profile, run) = (equations.Profile, equations.Run);
        var (requests, weighting) = Needs(equations);
        var (basis, terms, _, design) = made!.Value;
        var sums = equations.Sum("Summing the estimating equations", requests, weighting);
        var (gram, score, variance) = run.Timed("solves", () =>
            (sums.Total(requests[0]), sums.Total(requests[1]), sums.Total(requests[2]))
        );
        Limits.Require(
            gram[0, 0] > 0 && variance[0, 0] > 0,
            "The covariates decide the treatment of every subject at risk, so there is no effect to estimate. Check --covariates and --nuisance."
        );

        // With the right v and no sampling weights, the score's variance is G.
        double dispersion =
            (
                equations.NeedsResiduals
                    ? equations.SumResiduals(new([], [BasisColumn.Intercept]), [score[0, 0] / gram[0, 0]], weighting)
                    : variance
            )[0, 0] / gram[0, 0];
        var average = run.Timed("solves", () =>
            new ScaleAveraging(terms, gram, score, dispersion, Unit(profile), design.IsFine).Run(run)
        );
        variance = equations.NeedsResiduals ? equations.SumResiduals(basis, average.Mean, weighting) : variance;
        return run.Timed("solves", () =>
        {
            var uncertainty = new AdaptiveIntervals(
                average,
                gram,
                dispersion,
                AdaptiveIntervals.BiasShare(design, profile)
            ).Assess(terms, score.ToArray(), variance, sums.Total(requests[3]).ToArray(), run.Workers);
            double[] determined =
            [
                .. Enumerable
                    .Range(0, basis.Size)
                    .Select(j => VectorKernels.Best.Dot(average.Within.Row(j), gram.Row(j)) / dispersion),
            ];
            return new EffectEstimate(basis, average.Mean, () => uncertainty, Describe(determined));
        });
    }

    /// <param name="determined">Per coefficient, the share of it that the data settle, and not the prior.</param>
    private ModelChoice Describe(double[] determined)
    {
        var (basis, terms, pairsLeftOut, design) = made!.Value;
        return new()
        {
            Coefficients = basis.Size,
            Df = design.Df,
            InteractionDf = basis
                .Columns.Where(column => column.Factors.Length > 1)
                .SelectMany(column => column.Factors)
                .Select(factor => basis.Margins[factor.Margin].Splines is null ? 1 : factor.Function + 1)
                .DefaultIfEmpty()
                .Max(),
            PairsLeftOut = pairsLeftOut,
            EffectiveCoefficients = determined.Sum(),
            Terms =
            [
                .. terms
                    .GroupBy(term => term.Kind)
                    .Select(kind => new TermShare
                    {
                        Kind = KindNames[(int)kind.Key],
                        Coefficients = kind.Sum(term => term.Size),
                        EffectiveCoefficients = kind.Sum(term => determined.Skip(term.First).Take(term.Size).Sum()),
                    }),
            ],
        };
    }

    /// <summary>Event times, each as often as its r² warrants. Knots then go where the arms can be compared, and not where one arm is left alone.</summary>
    private static double[] InformativeTimes(EstimatingEquations equations)
    {
        var events = equations.Profile.Sample.Events.Select([
            .. Enumerable.Range(0, Math.Min(equations.Profile.Sample.Events.Count, TimeSample)),
        ]);
        double[] times = events.Exits.ToArray(),
            masses = equations.Nuisance.Propensities(events, events.Exits, equations.Profile.Sample.Hash);
        for (int i = 0; i < masses.Length; i++)
        {
            masses[i] = events.Weights[i] * (Math.Pow(events.Treatments[i] - masses[i], 2) + 1e-9);
        }

        Array.Sort(times, masses);
        for (int i = 1; i < masses.Length; i++)
        {
            masses[i] += masses[i - 1];
        }

        double[] drawn =
        [
            .. Enumerable
                .Range(0, TimeSample)
                .Select(k => times[Axis.CellOf(masses, (k + 0.5) / TimeSample * masses[^1])]),
        ];
        return drawn[0] < drawn[^1] ? drawn : equations.Profile.EventTimes;
    }

    /// <summary>The event rate. A dose that spreads less than two equal arms do may have a larger effect over its whole range.</summary>
    private static double Unit(CohortProfile profile)
    {
        double[] doses = profile.Uniform.Treatments.ToArray();
        double mean = doses.Average();
        return profile.EventRate
            * (
                profile.Doses.ManyValues
                    ? 0.5 / Math.Sqrt(Math.Max(1e-12, doses.Average(dose => (dose - mean) * (dose - mean))))
                    : 1
            );
    }
}
