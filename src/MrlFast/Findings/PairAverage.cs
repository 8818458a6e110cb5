using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Effects.Risks;

namespace MrlFast.Findings;

/// <summary>
/// Moves the cohort's average effect from the difference's fit to the pair of hazards. The difference's mean is exact,
/// so a sample has only the small gap between the two to estimate. The band keeps its width.
/// </summary>
internal static class PairAverage
{
    /// <summary>The gap's mean then has a seventieth of its spread between patients as its error.</summary>
    private const int SampleSize = 5000;

    public static AverageEffectPoint[] Moved(AverageEffectPoint[] points, HazardPair pair, TrainingSample training)
    {
        var kernels = VectorKernels.Best;
        var sample = FirstRows(training.Uniform(SampleSize));
        var subjects = sample.Values.ColumnRange(0, sample.Count);
        double totalWeight = sample.Weights.ToArray().Sum();
        double[] shares = Array.ConvertAll(sample.Weights.ToArray(), weight => weight / totalWeight);
        double[] pairMeans = kernels.Product(pair.Differences(subjects).Transposed(), shares);
        double[] surfaceMeans = kernels.Product(pair.Difference.Function.TimeCoefficients(subjects), shares);

        return Array.ConvertAll(points, point =>
        {
            double ofPair = kernels.Dot(pairMeans, pair.Grid.At(point.Time).Integrals);
            double gap = ofPair - kernels.Dot(surfaceMeans, pair.Difference.At(point.Time).Integrals);
            var (value, lower, upper) = point.CumulativeHazardDifference;
            var moved = new Estimate(value + gap, lower + gap, upper + gap);
            return point with
            {
                CumulativeHazardDifference = moved,
                SurvivalRatio = point.SurvivalRatio is null ? null : SurvivalRatio.Of(moved),
            };
        });
    }

    /// <summary>Each subject's earliest row.</summary>
    private static Subjects FirstRows(Subjects rows)
    {
        var bySubject = Enumerable.Range(0, rows.Count).GroupBy(row => rows.Owners[row]);
        return rows.Select([.. bySubject.Select(own => own.MinBy(row => rows.Entries[row]))]);
    }
}
