using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Shrinkage;

/// <summary>
/// The covariance behind adaptive's intervals. It has four parts: sampling noise, the bias that the prior expects of
/// shrinkage, the doubt about the scales, and an allowance for shrunk trends.
/// </summary>
/// <param name="average">The solutions over the scales.</param>
/// <param name="gram">G.</param>
/// <param name="dispersion">Var h / G, as the averaging took it.</param>
/// <param name="biasShare">See <see cref="BiasShare"/>.</param>
internal sealed class AdaptiveIntervals(ScaleAverage average, Matrix gram, double dispersion, double biasShare)
{
    private readonly VectorKernels kernels = VectorKernels.Best;

    /// <summary>
    /// How much of the prior's squared bias counts. Most of a fine basis is there in case of need, and the prior
    /// expects more of it than smooth effects use.
    /// </summary>
    public static double BiasShare(bool fineBasis, CohortProfile profile) =>
        fineBasis && !profile.Doses.ManyValues ? ShrinkageConstants.Intervals.FineBiasShare : 1;

    /// <summary>The arguments are as in <see cref="Uncertainty"/>.</summary>
    public Uncertainty Assess(AdaptiveTerm[] terms, double[] score, Matrix variance, double[] counts, Workers workers)
    {
        var uncertainty = new Uncertainty(Covariance(variance, workers), gram, score, variance, Penalties(), counts);
        bool grouped = terms.Any(term => term.Groups != Variation.None);
        AllowForShrinkage(
            uncertainty,
            TrendColumns(terms),
            grouped ? ShrinkageConstants.Intervals.GroupedAllowance : 1
        );
        return uncertainty;
    }

    /// <summary>The constant and the linear terms, but for those of the indices.</summary>
    private static int[] TrendColumns(AdaptiveTerm[] terms)
    {
        var trends = terms.Where(term => term.Kind is TermKind.Constant or TermKind.Linear && term.PriorOffset == 0);
        return [.. trends.SelectMany(term => Enumerable.Range(term.First, term.Size))];
    }

    /// <summary>One diagonal penalty that stands for the average: dispersion / E β², and 0 for the intercept.</summary>
    private double[] Penalties()
    {
        var (mean, within, between) = average;
        var penalties = new double[mean.Length];
        for (int j = 1; j < penalties.Length; j++)
        {
            double meanSquare = mean[j] * mean[j] + within[j, j] + between[j, j];
            penalties[j] = dispersion / meanSquare;
        }

        return penalties;
    }

    /// <summary>
    /// With W the covariance within states, W G W of it is noise and the rest is bias. The noise is exchanged for the
    /// sandwich W M W, which holds whatever the weights.
    /// </summary>
    private Matrix Covariance(Matrix variance, Workers workers)
    {
        var excess = Matrix.Zeros(gram.Rows, gram.Rows);
        kernels.AddScaled(excess, 1 / (dispersion * dispersion), variance);
        kernels.AddScaled(excess, -biasShare / dispersion, gram);
        var covariance = Sandwich.Of(average.Within, excess, workers);
        kernels.AddScaled(covariance, biasShare, average.Within);
        kernels.AddScaled(covariance, 1, average.Between);
        covariance.MirrorLower();
        return covariance;
    }

    /// <summary>
    /// The average is a mixture with a long tail toward a trend that it has shrunk, which an interval of the normal
    /// shape cuts off. So a <paramref name="share"/> of the way to the unshrunk linear trends counts as one more
    /// standard deviation.
    /// </summary>
    private void AllowForShrinkage(Uncertainty uncertainty, int[] columns, double share)
    {
        var allowance = Matrix.Zeros(gram.Rows, 1);
        double[] shrinkage = Loosened.Shrinkage(uncertainty, average.Mean, columns);
        for (int i = 0; i < columns.Length; i++)
        {
            allowance[columns[i], 0] = share * shrinkage[i];
        }

        kernels.AddDots(uncertainty.Covariance, allowance, allowance);
    }
}
