using MrlFast.Basis;
using MrlFast.Equations;

namespace MrlFast.Shrinkage;

/// <summary>Equations G β = h that are linear in β, or have been made so about an origin.</summary>
/// <param name="Origin">The coefficients at which the score was taken.</param>
/// <param name="Basis">b.</param>
/// <param name="Curvature">Holds each fold's G.</param>
/// <param name="Scores">Holds each fold's score at the origin. It may be the same sums.</param>
/// <param name="Variance">M.</param>
internal sealed record LinearEquations(
    double[] Origin,
    EffectBasis Basis,
    EquationSums Curvature,
    EquationSums Scores,
    Matrix Variance
)
{
    /// <summary>G.</summary>
    public Matrix Gram { get; } = Curvature.Gram(Basis);

    /// <summary>
    /// The variance of h from each subject's residual, for any basis and any step from the origin. Null if M serves.
    /// </summary>
    public Func<EffectBasis, double[], ScoreVariance>? Residuals { get; init; }

    /// <summary>h: the score at the origin, plus G times the origin.</summary>
    public double[] Score() => RightSide(Gram, Scores.Score(Basis), Origin);

    /// <summary>h for any G, from the score at an origin. It overwrites that score.</summary>
    public static double[] RightSide(Matrix gram, double[] score, double[] origin)
    {
        VectorKernels.Best.AddScaled(score, 1, VectorKernels.Best.Product(gram, origin));
        return score;
    }
}
