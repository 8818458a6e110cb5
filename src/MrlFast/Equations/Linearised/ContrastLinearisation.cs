using System.Runtime.CompilerServices;
using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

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
internal sealed class ContrastLinearisation(
    Expansion difference,
    Expansion logHazard,
    Expansion logRatio,
    bool manyDoses,
    Weighting weighting
) : DifferenceLinearisation(weighting, difference, logHazard, logRatio)
{
    public override LinearisationFormula? Formula =>
        base.Formula!.Value with
        {
            Kind = manyDoses ? LinearisationKind.DoseContrast : LinearisationKind.ArmContrast,
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply<T>(Nodes<T> nodes)
    {
        base.Apply(nodes);
        var differences = nodes.Values(0);
        var logHazards = nodes.Values(1);
        var logRatios = nodes.Values(2);
        var propensities = nodes.Propensities;
        var gains = nodes.Gains;
        for (int v = 0; manyDoses && v < gains.Length; v++)
        {
            T slope = logRatios[v] * BoundedExp(T.MultiplyAdd(propensities[v], logRatios[v], logHazards[v]));
            gains[v] *= slope - differences[v];
        }

        for (int v = 0; !manyDoses && v < gains.Length; v++)
        {
            gains[v] *= BoundedExp(logHazards[v] + logRatios[v]) - BoundedExp(logHazards[v]) - differences[v];
        }
    }
}
