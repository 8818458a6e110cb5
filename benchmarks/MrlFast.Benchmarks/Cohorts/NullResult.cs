using MrlFast.Numerics;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>What a fit says in a world without an effect.</summary>
/// <param name="Average">The cohort's average cumulative effect at the scored time.</param>
/// <param name="Error">The standard error that its band implies, were the band pointwise.</param>
/// <param name="BandHolds">Whether the band holds 0 at all times.</param>
/// <param name="Coverage">
/// The share of fixed patients' intervals, of both kinds and at three times, that hold 0.
/// </param>
/// <param name="Tests">The p-values.</param>
/// <param name="Check">Of the adjustment.</param>
internal sealed record NullResult(
    double Average,
    double Error,
    bool BandHolds,
    double Coverage,
    EffectTests Tests,
    AdjustmentCheck Check
)
{
    private const int Patients = 300;

    public static NullResult Of(EffectModel model, World world)
    {
        static bool HoldsZero(Estimate estimate) => estimate.Lower <= 0 && 0 <= estimate.Upper;

        var points = model.Summary.AverageEffects;
        var average = points.MinBy(point => Math.Abs(point.Time - world.ScoredTime))!.CumulativeHazardDifference;
        double[] times = [0.2 * world.ScoredTime, 0.6 * world.ScoredTime, world.ScoredTime];
        double coverage = model
            .Predict(world.Simulate(Patients, seed: -1), times)
            .SelectMany(effect => new[] { effect.HazardDifference, effect.CumulativeHazardDifference })
            .Average(estimate => HoldsZero(estimate) ? 1.0 : 0);
        return new(
            average.Value,
            (average.Upper - average.Value) / Confidence.Usual.Z,
            points.All(point => HoldsZero(point.CumulativeHazardDifference)),
            coverage,
            model.Summary.Tests,
            model.Summary.Adjustment!
        );
    }
}
