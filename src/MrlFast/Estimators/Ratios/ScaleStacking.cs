using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using static MrlFast.Estimators.Ratios.RatioConstants;

namespace MrlFast.Estimators.Ratios;

/// <summary>
/// Finds α in τ = α τ_ratio + (1 − α) τ_difference by the difference's loss, as it would be on subjects that neither
/// fit has seen. Along the line between the fits that loss is α² A − 2 α B, and behaves like −2 log-likelihood. One
/// pass gives A and B, and B is then cleared of what each fit gained from each event's pull on it, as leaving the event
/// out would.
/// </summary>
/// <remarks>
/// In a small cohort the loss can hardly tell the fits apart, and the prior decides. Where all patients have much the
/// same hazard, the scales say nearly the same, and the difference says it without the noise of a fitted hazard. Where
/// hazards span orders of magnitude, a difference would have to follow them.
/// </remarks>
/// <param name="profile">The cohort.</param>
/// <param name="nuisance">Its nuisance functions.</param>
/// <param name="difference">The fit on the difference scale.</param>
/// <param name="weighting">Its weight w.</param>
/// <param name="fits">The fits on the log scale, both under the adaptive prior.</param>
internal sealed class ScaleStacking(
    CohortProfile profile,
    WorkingModels nuisance,
    AdaptiveSolution difference,
    Weighting weighting,
    LogHazardFits fits
)
{
    private const string Stage = "Weighing the two scales";

    private readonly VectorKernels kernels = VectorKernels.Best;

    /// <summary>The ratio's log odds before any effect is seen.</summary>
    public double LogPriorOdds() =>
        Stacking.OddsPerSpread * (Math.Min(HazardSpread(), Stacking.WidestSpread) - Stacking.EvenSpread);

    /// <summary>Makes the pass, and returns α.</summary>
    /// <param name="cohort">The whole cohort.</param>
    /// <param name="sampledEvents">The number of events to which the control's hazard was fitted.</param>
    public double Weigh(ILinearisedSource cohort, int sampledEvents)
    {
        var constant = EffectBasis.Constant;
        Expansion Fitted(AdaptiveSolution solution, Expansion whole) => cohort.MaySample ? solution.Thinned() : whole;
        var linearisation = new ContrastLinearisation(
            Fitted(difference, new(difference.Chosen.Basis, difference.Average.Mean)),
            fits.Control.Function,
            Fitted(fits.Ratio.Solution!, fits.Ratio.Function),
            profile.Doses.ManyValues,
            weighting
        );
        var sums = cohort.MaySample
            ? cohort.SumScores(Stage, constant, linearisation)
            : cohort.Sum(Stage, ScoreLayout.Requests(constant, withCounts: false), linearisation);
        double optimism = ExcessOptimism(sampledEvents);

        // Clusters add to the variance of B as they do to that of h. Fits that agree everywhere leave A at 0.
        double curvature = sums.Gram(constant)[0, 0];
        double inflation = difference.Dispersion / difference.EventDispersion;
        double ownDispersion = curvature > 0 ? inflation * sums.Variance(constant)[0, 0] / curvature : 0;
        double dispersion = Math.Max(ownDispersion, difference.Dispersion);
        return Posterior(curvature / dispersion, (sums.Score(constant)[0] - optimism) / dispersion + LogPriorOdds());
    }

    /// <summary>The mean of α under the log-likelihood α · slope − α² · curvature / 2.</summary>
    internal static double Posterior(double curvature, double slope)
    {
        double mixtureChance = (1 - 2 * Stacking.PureChance) / Stacking.Mixtures;
        List<(double Weight, double Prior)> points = [(0, Stacking.PureChance), (1, Stacking.PureChance)];
        for (int k = 0; k < Stacking.Mixtures; k++)
        {
            points.Add(((k + 0.5) / Stacking.Mixtures, mixtureChance));
        }

        double LogLikelihood(double weight) => weight * slope - weight * weight * curvature / 2;
        double highest = points.Max(point => LogLikelihood(point.Weight));
        double total = 0;
        double sum = 0;
        foreach (var (weight, prior) in points)
        {
            double chance = prior * Math.Exp(LogLikelihood(weight) - highest);
            total += chance;
            sum += chance * weight;
        }

        // A scale that has no weight to speak of gets none, and then costs nothing in a prediction.
        double mean = sum / total;
        return Math.Abs(mean - Math.Round(mean)) < Stacking.NegligibleWeight ? Math.Round(mean) : mean;
    }

    /// <summary>
    /// Σ ω w r (δτ_ratio − δτ_difference) over the events, where δτ is how far an event moves a fit at its own point.
    /// It moves each fitted function by ω g times its leverage, where g is w r for τ, D − a for θ, and 1 for η.
    /// </summary>
    private double ExcessOptimism(int sampledEvents)
    {
        var allEvents = profile.Sample.Events;
        var events = allEvents.Select([.. Enumerable.Range(0, Math.Min(allEvents.Count, Stacking.Events))]);
        var subjects = events.Values.ColumnRange(0, events.Count);
        var atEvents = nuisance.ValuesAt(events, events.Exits, profile.Sample.Hash);
        double[] differenceLeverages = Leverages(difference, subjects);
        double[] ratioLeverages = Leverages(fits.Ratio.Solution!, subjects);
        double[] hazardLeverages = Leverages(fits.Control.Solution!, subjects);
        double[] logHazards = fits.Control.Function.AtExits(subjects);
        double[] logRatios = fits.Ratio.Function.AtExits(subjects);

        // Only the sample's events move η, and there their weights were scaled to sum to their effective number.
        double sampledShare = (double)sampledEvents / profile.Totals.EventCount;
        double hazardScale = Stacking.HazardCaution * sampledShare * events.EffectiveScale(events.Weights);

        double excess = 0;
        for (int i = 0; i < events.Count; i++)
        {
            double residual = events.Treatments[i] - atEvents[i].Propensity;
            double weight = 1 / (weighting.Share * atEvents[i].Variance + weighting.Floor);
            var (byRatio, byHazard) = Responses(
                events.Treatments[i],
                atEvents[i].Propensity,
                logHazards[i],
                logRatios[i]
            );
            double ratioPull = byRatio * ratioLeverages[i] + byHazard * hazardScale * hazardLeverages[i];
            double differencePull = weight * residual * differenceLeverages[i];

            excess += events.Weights[i] * events.Weights[i] * weight * residual * (ratioPull - differencePull);
        }

        return excess * profile.Totals.EventCount / events.Count;
    }

    /// <summary>
    /// (D − a) ∂τ/∂θ and ∂τ/∂η for the ratio's τ. A change δθ moves η by −a δθ, since η is fitted after it.
    /// </summary>
    private (double ByRatio, double ByHazard) Responses(
        double treatment,
        double propensity,
        double logHazard,
        double logRatio
    )
    {
        double HazardAt(double dose) => Linearisation.Hazard(logHazard, logRatio, dose);
        if (profile.Doses.ManyValues)
        {
            return ((treatment - propensity) * HazardAt(propensity), logRatio * HazardAt(propensity));
        }

        double fromTreated = propensity * HazardAt(1);
        double eventShare = fromTreated / (fromTreated + (1 - propensity) * HazardAt(0));
        double slope = (1 - eventShare) * HazardAt(1) + eventShare * HazardAt(0);
        return ((treatment - eventShare) * slope, HazardAt(1) - HazardAt(0));
    }

    /// <summary>
    /// bᵀ (∂β/∂h) b at each exit. The derivative of a posterior mean is the posterior's covariance over the dispersion,
    /// and so counts the choice of the scales too. The events' own dispersion is used, so that a cluster's events count
    /// as leaving together.
    /// </summary>
    private double[] Leverages(AdaptiveSolution solution, Matrix subjects)
    {
        var derivative = Matrix.Zeros(solution.Gram.Rows, solution.Gram.Rows);
        kernels.AddScaled(derivative, 1 / solution.EventDispersion, solution.Average.Within);
        kernels.AddScaled(derivative, 1 / solution.EventDispersion, solution.Average.Between);
        return kernels.QuadraticForms(solution.Chosen.Basis.Features(subjects, atExit: true), derivative);
    }

    /// <summary>
    /// The standard deviation of the control's log hazard between patients, at the median event time.
    /// </summary>
    private double HazardSpread()
    {
        var sample = profile.Sample.Uniform(Stacking.Events);
        sample.Exits.Fill(Quantiles.Of(profile.EventTimes, 0.5));
        double[] logs = fits.Control.Function.AtExits(sample.Values.ColumnRange(0, sample.Count));
        double totalWeight = sample.Weights.ToArray().Sum();
        double mean = kernels.Dot(sample.Weights, logs) / totalWeight;
        double[] squares = Array.ConvertAll(logs, log => (log - mean) * (log - mean));
        return Math.Sqrt(kernels.Dot(sample.Weights, squares) / totalWeight);
    }
}
