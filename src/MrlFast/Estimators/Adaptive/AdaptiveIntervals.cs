using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Estimators.Adaptive;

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
    /// expects more of it than smooth effects use. The share is calibrated by simulation, in which a dose's intervals
    /// have no width to spare.
    /// </summary>
    public static double BiasShare(AdaptiveBasis design, CohortProfile profile) =>
        design.IsFine && !profile.Doses.ManyValues ? 0.75 : 1;

    /// <summary>The arguments are as in <see cref="Uncertainty"/>.</summary>
    public Uncertainty Assess(AdaptiveTerm[] terms, double[] score, Matrix variance, double[] counts, Workers workers)
    {
        var (mean, within, between) = average;
        double[] penalties =
        [
            0,
            .. Enumerable
                .Range(1, mean.Length - 1)
                .Select(j => dispersion / (mean[j] * mean[j] + within[j, j] + between[j, j])),
        ];
        var uncertainty = new Uncertainty(Covariance(variance, workers), gram, score, variance, penalties, counts);
        AllowForShrinkage(
            uncertainty,
            [
                .. terms
                    .Where(term => term.Kind <= TermKind.Linear && term.Setback == 0)
                    .SelectMany(term => Enumerable.Range(term.First, term.Size)),
            ]
        );
        return uncertainty;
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
    /// shape cuts off. So the way to the unshrunk linear trends counts as one more standard deviation.
    /// </summary>
    private void AllowForShrinkage(Uncertainty uncertainty, int[] columns)
    {
        var allowance = Matrix.Zeros(gram.Rows, 1);
        foreach (var (column, pull) in columns.Zip(Loosened.Pull(uncertainty, average.Mean, columns)))
        {
            allowance[column, 0] = pull;
        }

        kernels.AddDots(uncertainty.Covariance, allowance, allowance);
    }
}
