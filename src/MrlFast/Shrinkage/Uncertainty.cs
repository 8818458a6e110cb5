using MrlFast.Basis;
using MrlFast.Equations;

namespace MrlFast.Shrinkage;

/// <summary>What intervals, averages and tests need, in the order of the basis.</summary>
/// <param name="Covariance">Of β.</param>
/// <param name="Gram">G.</param>
/// <param name="Score">h.</param>
/// <param name="Variance">M, the variance of h.</param>
/// <param name="Penalties">The diagonal that was added to G.</param>
/// <param name="Counts">The cohort's sum of each function of <see cref="EffectBasis.WithoutTime"/>.</param>
internal sealed record Uncertainty(
    Matrix Covariance,
    Matrix Gram,
    double[] Score,
    Matrix Variance,
    double[] Penalties,
    double[] Counts
)
{
    /// <summary>Of <see cref="Variance"/>. They are finite if it comes from clusters.</summary>
    public double DegreesOfFreedom { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// The same for a variance that may come from few clusters, whose intervals must follow Student's law.
    /// </summary>
    public Uncertainty WidenedFor(ScoreVariance variance)
    {
        if (double.IsFinite(variance.DegreesOfFreedom))
        {
            VectorKernels.Best.AddScaled(Covariance, variance.SmallSampleFactor - 1, Covariance);
        }

        return this with
        {
            DegreesOfFreedom = variance.DegreesOfFreedom,
        };
    }
}
