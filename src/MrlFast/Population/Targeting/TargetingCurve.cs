using MathNet.Numerics.Distributions;
using static MrlFast.Populations.PopulationConstants;

namespace MrlFast.Populations;

/// <summary>
/// The targeting curve and its area, RATE (Yadlowsky and others, arXiv 2111.07966). At a share q the curve is the fall
/// in risk among the q with the most predicted benefit, less the fall in the whole population.
/// </summary>
internal static class TargetingCurve
{
    private static readonly string[] FifthLabels = ["most benefit", "second", "middle", "fourth", "least benefit"];

    /// <summary>Null if there are too few events, or too few subjects for every bin.</summary>
    /// <param name="ranks">The sums by bin of the predicted risk difference, from the lowest.</param>
    public static (TargetingSummary Summary, TargetingErrors Errors)? Of(PartSums ranks)
    {
        if (ranks.EventsIn(..) < Parts.FewestTargetingEvents || ranks.MassOf(..1) == 0)
        {
            return null;
        }

        var overall = ranks.Difference(..);
        var gains = new GroupedMean[Parts.Ranks];
        for (int bins = 1; bins <= gains.Length; bins++)
        {
            gains[bins - 1] = GroupedMean.Combine((1, overall), (-1, ranks.Difference(..bins)));
        }

        var area = GroupedMean.Combine([.. gains.Select(gain => (1.0 / gains.Length, gain))]);
        const int PerFifth = Parts.Ranks / 5;
        var fifths = FifthLabels
            .Select((label, k) => ranks.Effect((k * PerFifth)..((k + 1) * PerFifth), label, withPrediction: true))
            .ToArray();
        TargetingPoint Point(GroupedMean gain, int k) => new() { Share = (k + 1.0) / gains.Length, Gain = gain.Point };
        var summary = new TargetingSummary
        {
            Fifths = [.. fifths.Select(fifth => fifth.Effect)],
            Curve = [.. gains.Select(Point)],
            Area = area.Point,
            PValue = area.Deviation > 0 ? StudentT.CDF(0, 1, area.DegreesOfFreedom, -area.Value / area.Deviation) : 1,
        };
        MeanError[] ofCurve = [.. gains.Select(gain => gain.Error)];
        return (summary, new([.. fifths.Select(fifth => fifth.Error)], ofCurve, area.Error));
    }
}
