using MrlFast.Basis;
using MrlFast.Estimators.Adaptive;
using MrlFast.Shrinkage;

namespace MrlFast.Estimators;

/// <summary>τ = βᵀb for a treatment that runs from 0 to 1.</summary>
/// <param name="Basis">b.</param>
/// <param name="Coefficients">β.</param>
/// <param name="Uncertainty">It may need another pass, and is called at most once.</param>
/// <param name="Choice">What the estimator settled on.</param>
internal sealed record EffectEstimate(
    EffectBasis Basis,
    double[] Coefficients,
    Func<Uncertainty> Uncertainty,
    ModelChoice Choice
)
{
    /// <summary>Null for ridge.</summary>
    public AdaptiveSolution? Solution { get; init; }
}
