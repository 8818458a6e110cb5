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

    /// <summary>
    /// The mean over splits of each estimate, and of its variance. That errs high, since part of each split's variance
    /// averages out. Null unless every split has a result.
    /// </summary>
    /// <param name="splits">Per split, the sums by bin of the predicted risk difference, from the lowest.</param>
    public static (TargetingSummary Summary, TargetingErrors Errors)? Of(PartSums[] splits)
    {
        var each = splits
            .Select(OfSplit)
            .TakeWhile(result => result is not null)
            .Select(result => result!.Value)
            .ToList();
        if (each.Count < splits.Length)
        {
            return null;
        }

        Estimate Mean(Func<TargetingSummary, Estimate> of) =>
            of(each[0].Summary) with
            {
                Value = each.Average(split => of(split.Summary).Value),
            };
        MeanError Error(Func<TargetingErrors, MeanError> of) =>
            of(each[0].Errors) with
            {
                Variance = each.Average(split => of(split.Errors).Variance),
            };
        bool HasEstimate(int k) => each.TrueForAll(split => split.Errors.Fifths[k] is not null);
        double? Figure(int k, Func<SubgroupEffect, double?> of) =>
            HasEstimate(k) ? each.Average(split => of(split.Summary.Fifths[k])) : null;
        SubgroupEffect Fifth(SubgroupEffect first, int k) =>
            first with
            {
                RiskControl = Figure(k, fifth => fifth.RiskControl),
                RiskTreated = Figure(k, fifth => fifth.RiskTreated),
                PredictedRiskDifference = Figure(k, fifth => fifth.PredictedRiskDifference),
                RiskDifference = HasEstimate(k) ? Mean(summary => summary.Fifths[k].RiskDifference!.Value) : null,
            };

        var (area, areaError) = (Mean(summary => summary.Area), Error(errors => errors.Area));
        var mean = new TargetingSummary
        {
            Fifths = [.. each[0].Summary.Fifths.Select(Fifth)],
            Curve =
            [
                .. each[0]
                    .Summary.Curve.Select((point, k) => point with { Gain = Mean(summary => summary.Curve[k].Gain) }),
            ],
            Area = area,
            PValue =
                areaError.Variance > 0
                    ? StudentT.CDF(0, 1, areaError.DegreesOfFreedom, -area.Value / Math.Sqrt(areaError.Variance))
                    : 1,
        };
        return (
            mean,
            new(
                [.. FifthLabels.Select((_, k) => HasEstimate(k) ? Error(errors => errors.Fifths[k]!) : null)],
                [.. mean.Curve.Select((_, k) => Error(errors => errors.Curve[k]))],
                areaError
            )
        );
    }

    /// <summary>Null if there are too few events, or too few subjects for every bin.</summary>
    private static (TargetingSummary Summary, TargetingErrors Errors)? OfSplit(PartSums ranks)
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
        };
        MeanError[] ofCurve = [.. gains.Select(gain => gain.Error)];
        return (summary, new([.. fifths.Select(fifth => fifth.Error)], ofCurve, area.Error));
    }
}
