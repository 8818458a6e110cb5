using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>A covariate's mean and quartiles, or its levels' shares, in a simple random sample.</summary>
internal static class CovariateStatistics
{
    /// <summary>The mean and quartiles of fewer recorded values would give them away.</summary>
    private const int FewestDescribed = 5;

    /// <summary>The profile's covariates, described by its uniform sample.</summary>
    public static Covariate[] Of(CohortProfile profile) =>
        [.. profile.Covariates.Select((covariate, c) => Of(covariate, profile.Uniform, c, profile.Sorted[c]))];

    /// <param name="covariate">If it has a fill, the next column says where.</param>
    /// <param name="sample">With its levels in their final codes.</param>
    /// <param name="column">Its index among the sample's covariates.</param>
    /// <param name="sorted">Its values in the sample, ascending, if it is continuous.</param>
    public static Covariate Of(Covariate covariate, Subjects sample, int column, double[] sorted)
    {
        if (covariate.IsCategorical)
        {
            return covariate with { Shares = Shares(sample, column, covariate.Levels.Count) };
        }

        if (covariate.Fill is not null)
        {
            sample = WithoutGaps(sample, column);
            sorted = Quantiles.Sorted(sample.Covariate(column));
        }

        return covariate with
        {
            Mean = VectorKernels.Best.Dot(sample.Covariate(column), sample.Weights) / sample.Weights.ToArray().Sum(),
            Quartiles = [Quantiles.Of(sorted, 0.25), Quantiles.Of(sorted, 0.5), Quantiles.Of(sorted, 0.75)],
        };
    }

    /// <summary>The rows that have a value of a filled covariate, or all the rows if those are too few.</summary>
    private static Subjects WithoutGaps(Subjects sample, int column)
    {
        double[] indicator = sample.Covariate(column + 1).ToArray();
        int[] recorded = [.. Enumerable.Range(0, indicator.Length).Where(i => indicator[i] == 0)];
        return recorded.Length < FewestDescribed ? sample : sample.Select(recorded);
    }

    /// <summary>Each level's share of the sample's weight.</summary>
    private static double[] Shares(Subjects sample, int column, int levels)
    {
        var codes = sample.Covariate(column);
        var weights = sample.Weights;
        double total = weights.ToArray().Sum();
        var shares = new double[levels];
        for (int i = 0; i < codes.Length; i++)
        {
            shares[(int)codes[i]] += weights[i] / total;
        }

        return shares;
    }
}
