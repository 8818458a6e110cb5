using MrlFast.Basis;
using MrlFast.Equations;

namespace MrlFast.Shrinkage;

/// <summary>Equations G β = h that are linear in β, or have been made so about an origin.</summary>
internal sealed class LinearEquations
{
    /// <param name="origin">The coefficients at which the score was taken.</param>
    /// <param name="basis">b.</param>
    /// <param name="curvature">Holds G.</param>
    /// <param name="scores">Holds the score at the origin. It may be the same sums.</param>
    /// <param name="variance">M.</param>
    public LinearEquations(
        double[] origin,
        EffectBasis basis,
        EquationSums curvature,
        EquationSums scores,
        Matrix variance
    )
        : this(origin, basis, curvature, curvature.Gram(basis), scores, variance) { }

    private LinearEquations(
        double[] origin,
        EffectBasis basis,
        EquationSums curvature,
        Matrix gram,
        EquationSums scores,
        Matrix variance
    )
    {
        (Origin, Curvature, Gram, Scores, Variance) = (origin, curvature, gram, scores, variance);
        Score = scores.Score(basis);
        VectorKernels.Best.AddScaled(Score, 1, VectorKernels.Best.Product(Gram, origin));
    }

    public double[] Origin { get; }

    /// <summary>Holds each fold's G.</summary>
    public EquationSums Curvature { get; }

    /// <summary>Holds each fold's score at the origin.</summary>
    public EquationSums Scores { get; }

    /// <summary>G.</summary>
    public Matrix Gram { get; }

    /// <summary>h: the score at the origin, plus G times the origin.</summary>
    public double[] Score { get; }

    /// <summary>M.</summary>
    public Matrix Variance { get; }

    /// <summary>
    /// The variance of h from each subject's residual, for any basis and any step from the origin. Null if M serves.
    /// </summary>
    public Func<EffectBasis, double[], ScoreVariance>? Residuals { get; init; }

    /// <summary>The same G and M, with the score at another origin.</summary>
    public LinearEquations With(double[] origin, EffectBasis basis, EquationSums scores) =>
        new(origin, basis, Curvature, Gram, scores, Variance);
}
