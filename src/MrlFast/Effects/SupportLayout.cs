using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;

namespace MrlFast.Effects;

/// <summary>Places the times and the bins of a <see cref="SupportMap"/>, before any subject is counted.</summary>
internal static class SupportLayout
{
    /// <summary>Each of two grids gives this many times, so that a map's intervals fit in 64 bits.</summary>
    private const int GridTimes = 32;

    /// <summary>Above 1, it crowds the quantiles of the exits toward the end, where an arm runs out.</summary>
    private const double LateCrowding = 1.5;

    /// <summary>A small cohort gets fewer bins, so that chance alone does not empty them of one arm.</summary>
    private const int SubjectsPerBin = 100;
    private const int FewestBins = 2;
    private const int MostBins = 10;

    /// <summary>
    /// Log odds beyond which one arm is all but absent. They are always edges, so that no bin straddles a gap between
    /// the arms.
    /// </summary>
    private const double DecidedLogOdds = 4;

    /// <summary>A quantile this near to those edges is dropped, since it would leave a sliver of a bin.</summary>
    private const double LeastLogOddsGap = 0.5;

    /// <summary>A map in which nothing is supported yet.</summary>
    /// <param name="profile">The cohort.</param>
    /// <param name="sample">The subjects whose quantiles place the times and the index's bins.</param>
    /// <param name="treatmentIndex">The log odds of treatment given the modifiers, if the map is to use them.</param>
    public static SupportMap Of(CohortProfile profile, Subjects sample, AdditivePredictor? treatmentIndex)
    {
        int binCount = (int)Math.Clamp(profile.Totals.Count / SubjectsPerBin, FewestBins, MostBins);
        var axes = new List<SupportMap.Bins>();
        foreach (int c in profile.Modifiers)
        {
            bool categorical = profile.Covariates[c].IsCategorical;
            axes.Add(categorical ? LevelBins(profile, c) : QuantileBins(profile, c, binCount));
        }

        if (treatmentIndex is not null)
        {
            axes.Add(IndexBins(treatmentIndex, sample, binCount));
        }

        return new(Times(profile, sample), Cohort: 0, [.. axes], treatmentIndex);
    }

    /// <summary>An even grid over the follow-up, merged with quantiles of the exits.</summary>
    private static double[] Times(CohortProfile profile, Subjects sample)
    {
        var times = new List<double>();
        for (int k = 0; k < GridTimes; k++)
        {
            times.Add(double.Lerp(profile.FirstEntry, profile.LastExit, (double)k / GridTimes));
        }

        double[] exits = Quantiles.Sorted(sample.Exits);
        for (int k = 1; k < GridTimes; k++)
        {
            double shareLater = Math.Pow(1 - (double)k / GridTimes, LateCrowding);
            times.Add(Quantiles.Of(exits, 1 - shareLater));
        }

        times.Add(profile.LastExit);
        return Quantiles.Distinct(Quantiles.Sorted([.. times]));
    }

    /// <summary>A bin for each level.</summary>
    private static SupportMap.Bins LevelBins(CohortProfile profile, int c)
    {
        int levels = profile.Covariates[c].Levels.Count;
        double[] edges = [.. Enumerable.Range(1, levels - 1).Select(level => (double)level)];
        return new(c, Low: 0, High: levels, edges, Intervals: []);
    }

    /// <summary>Bins of equal shares. Far outliers lie outside them all.</summary>
    private static SupportMap.Bins QuantileBins(CohortProfile profile, int c, int binCount)
    {
        var covariate = profile.Covariates[c];
        var (low, high) = Quantiles.Fences([covariate.Minimum, .. profile.Sorted[c], covariate.Maximum]);
        return new(c, low, high, QuantileEdges(profile.Sorted[c], binCount), Intervals: []);
    }

    private static SupportMap.Bins IndexBins(AdditivePredictor treatmentIndex, Subjects sample, int binCount)
    {
        var logOdds = new double[sample.Count];
        treatmentIndex.Evaluate(sample.Values.ColumnRange(0, sample.Count), logOdds);
        var byArm = Enumerable.Range(0, sample.Count).ToLookup(i => sample.Treatments[i] > 0, i => logOdds[i]);
        var (highestControl, lowestTreated) = (byArm[false].DefaultIfEmpty().Max(), byArm[true].DefaultIfEmpty().Min());
        Array.Sort(logOdds);

        // Nor does a bin straddle a narrower gap.
        double[] inGap = highestControl < lowestTreated ? [(highestControl + lowestTreated) / 2] : [];
        List<double> edges = [-DecidedLogOdds, DecidedLogOdds, .. inGap];
        foreach (double edge in QuantileEdges(logOdds, binCount))
        {
            if (Math.Abs(Math.Abs(edge) - DecidedLogOdds) > LeastLogOddsGap)
            {
                edges.Add(edge);
            }
        }

        edges.Sort();
        return new(SupportMap.ScoreBins, double.MinValue, double.MaxValue, [.. edges.Distinct()], Intervals: []);
    }

    /// <summary>The distinct quantiles k / <paramref name="binCount"/> that have values below them.</summary>
    private static double[] QuantileEdges(double[] sorted, int binCount)
    {
        double[] quantiles =
        [
            .. Enumerable.Range(1, binCount - 1).Select(k => Quantiles.Of(sorted, (double)k / binCount)),
        ];
        return Array.FindAll(Quantiles.Distinct(quantiles), edge => edge > sorted[0]);
    }
}
