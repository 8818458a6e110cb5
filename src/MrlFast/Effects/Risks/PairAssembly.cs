using MrlFast.Cohorts;
using MrlFast.Estimators.Ratios;

namespace MrlFast.Effects.Risks;

/// <summary>Takes the fits of the hazards to the form in which a model holds them.</summary>
internal static class PairAssembly
{
    /// <exception cref="InputException">A coefficient or a covariance is not finite.</exception>
    public static HazardPair Of(HazardEstimate estimate, EffectSurface difference, CohortProfile profile, bool loosens)
    {
        EffectSurface Surface(LogFit fit) =>
            UnitEffect.Of(
                fit.Function.Basis,
                fit.Function.Coefficients,
                fit.Covariance,
                1,
                difference.Start,
                loosens ? fit.Solution?.Gram : null
            );
        LogHazards Surfaces(LogHazardFits fits) => new(Surface(fits.Control), Surface(fits.Ratio));

        // The ratio has the control's knots, if it varies with time at all.
        var knots = estimate.Event.Ratio.Function.Knots.Any()
            ? estimate.Event.Ratio.Function.Knots
            : estimate.Event.Control.Function.Knots;
        var recipe = new PairRecipe(
            HazardGrid.Place(knots, profile.FirstEntry, profile.LastExit, difference.Start),
            estimate.Propensity,
            estimate.Plan.Compared,
            profile.DoseRange,
            profile.Doses.ManyValues,
            estimate.RatioWeight,
            estimate.DifferenceNoise,
            estimate.Plan.GivesDifferences
        );
        var competing = estimate.Competing is null ? null : Surfaces(estimate.Competing);
        return new(recipe, difference, Surfaces(estimate.Event), competing);
    }
}
