using System.Numerics;
using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>
/// The difference's own loss along the line from one fitted τ to another, τ + αΔ. With a constant basis the sums are
/// A = Σ ∫ w r² Δ² dt and B = Σ ∫ w r Δ (dN − (λₘ + r τ) dt), and the loss changes by α² A − 2 α B.
/// </summary>
/// <param name="difference">τ, from the difference scale.</param>
/// <param name="logHazard">η, where the other fit has the hazard exp(η + Dθ).</param>
/// <param name="logRatio">θ.</param>
/// <param name="manyDoses">
/// If so, that fit's τ is its hazard's slope at the mean dose, which is what the loss sees.
/// </param>
/// <param name="weighting">The weight w.</param>
internal sealed class ContrastTilt(
    Expansion difference,
    Expansion logHazard,
    Expansion logRatio,
    bool manyDoses,
    Weighting weighting
) : Tilt(difference, logHazard, logRatio)
{
    public override Integrand At(in Node node, ReadOnlySpan<Vector<double>> values)
    {
        var onRatio = manyDoses
            ? values[2] * BoundedExp(values[1] + node.Propensity * values[2])
            : BoundedExp(values[1] + values[2]) - BoundedExp(values[1]);
        var gap = onRatio - values[0];

        var residual = node.Treatment - node.Propensity;
        var inverseWeight = weighting.Share * node.Variance + Vector.Create(weighting.Floor);
        return new(residual * gap / inverseWeight, node.Hazard + residual * values[0], inverseWeight);
    }
}
