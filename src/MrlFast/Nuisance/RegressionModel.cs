using MrlFast.Learners;
using MrlFast.Numerics;

namespace MrlFast.Nuisance;

/// <summary>The built-in learners' result: a regression of the treatment, and one of the event.</summary>
/// <param name="propensity">logit π, or on the direct route logit ρ.</param>
/// <param name="hazard">The log hazard.</param>
/// <param name="route">Which of the two the propensity is.</param>
/// <param name="hazardBound">The greatest hazard that is believed.</param>
internal sealed class RegressionModel(ICurves propensity, ICurves hazard, Route route, double hazardBound)
    : CurveModel(hazardBound)
{
    // The hazard's bound is twice a high quantile of the fitted hazards at the events. That quantile needs enough
    // events for two to lie beyond it, and gains little from thousands.
    private const double HighQuantile = 0.98;
    private const int FewestEvents = 100;
    private const int MostEvents = 2000;

    /// <summary>The least bound, over the crude rate.</summary>
    private const double LeastBound = 100;

    public override IReadOnlyList<double> Breaks { get; } = [.. propensity.Knots.Union(hazard.Knots).Order()];

    public override bool PropensityIsAtEntry => route == Route.Composed;

    public ICurves Propensity => propensity;

    public ICurves Hazard => hazard;

    /// <summary>logit π, if the learner has it.</summary>
    public ICurves? AtEntry { get; init; } = route == Route.Composed ? propensity : null;

    /// <summary>
    /// A hundred times the crude rate, unless the model gives many of its own events more than half that, as after
    /// surgery.
    /// </summary>
    public static double BoundFor(ICurves hazard, Subjects training, double eventRate)
    {
        var events = training.Select([
            .. Enumerable.Range(0, training.Count).Where(i => training.Events[i] > 0).Take(MostEvents),
        ]);
        if (events.Count < FewestEvents)
        {
            return LeastBound * eventRate;
        }

        var curves = new CurveValues(hazard, events.Values, last: 2 * hazard.Knots.LastOrDefault() + 1);
        double[] logHazards = Quantiles.Sorted([
            .. Enumerable.Range(0, events.Count).Select(i => curves.At(i, events.Exits[i])),
        ]);
        return Math.Clamp(
            2 * Math.Exp(Quantiles.Of(logHazards, HighQuantile)),
            LeastBound * eventRate,
            GreatestBound * eventRate
        );
    }

    /// <summary>On the same route, with the same bound.</summary>
    public RegressionModel With(ICurves otherPropensity, ICurves otherHazard) =>
        new(otherPropensity, otherHazard, route, HazardBound);

    public override void Write(CurveBlock block)
    {
        propensity.Evaluate(block.Subjects, block.Bounds, block.LogOdds.Ends, treated: null);
        hazard.Evaluate(block.Subjects, block.Bounds, block.LogControlHazard.Ends, block.LogTreatedHazard.Ends);
    }

    internal override double[] LogOddsAtEntry(Matrix subjects, int covariates, ReadOnlySpan<double> entries)
    {
        if (AtEntry is null)
        {
            return base.LogOddsAtEntry(subjects, covariates, entries);
        }

        var ends = Matrix.Zeros(2, subjects.Columns);
        AtEntry.Evaluate(subjects, [0, 1], ends, treated: null);
        return ends.Row(0).ToArray();
    }
}
