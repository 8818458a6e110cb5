using System.Runtime.CompilerServices;
using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// The score for the log hazard ratio θ: g = D − a, where a is the mean treatment among events. Since (D − a) λ̃ has
/// mean 0 among those at risk, an error in ρ or in λₘ has no first-order effect (Gao and Hastie, arXiv 2103.04277).
/// </summary>
internal sealed class RatioLinearisation : Linearisation
{
    private readonly double? doseDispersion;

    /// <param name="logRatio">The current θ.</param>
    /// <param name="doseDispersion">Var(D | z) / (ρ (1 − ρ)) for a dose, or null for two arms.</param>
    /// <param name="logMarginal">If given, log λₘ in place of the nuisance model's, as for a competing event.</param>
    public RatioLinearisation(Expansion logRatio, double? doseDispersion, Expansion? logMarginal = null)
        : base(logMarginal is null ? [logRatio] : [logRatio, logMarginal]) => this.doseDispersion = doseDispersion;

    public override LinearisationFormula? Formula =>
        Functions.Length > 1
            ? null
            : new(
                doseDispersion is null ? LinearisationKind.ArmRatio : LinearisationKind.DoseRatio,
                default,
                doseDispersion ?? 0
            );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply<T>(Nodes<T> nodes)
    {
        if (Functions.Length > 1)
        {
            var logMarginals = nodes.Values(1);
            var marginals = nodes.Hazards;
            for (int v = 0; v < marginals.Length; v++)
            {
                marginals[v] = BoundedExp(logMarginals[v]);
            }
        }

        if (doseDispersion is { } dispersion)
        {
            OfDose(nodes, dispersion);
        }
        else
        {
            OfArms(nodes);
        }

        nodes.OwnHazards.CopyTo(nodes.OwnVariances);
    }

    /// <summary>a = ρ e^θ / c and λ̃ / λₘ = e^(Dθ) / c, with c = 1 − ρ + ρ e^θ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OfArms<T>(Nodes<T> nodes)
        where T : unmanaged, ILanes<T>
    {
        var logRatios = nodes.Values(0);
        var treatments = nodes.Treatments;
        var propensities = nodes.Propensities;
        var hazards = nodes.Hazards;
        var gains = nodes.Gains;
        var ownHazards = nodes.OwnHazards;
        T one = T.Of(1);
        for (int v = 0; v < gains.Length; v++)
        {
            T ratio = BoundedExp(logRatios[v]);
            T inverseMean = one / T.MultiplyAdd(propensities[v], ratio, one - propensities[v]);
            T ownRatio = T.MultiplyAdd(treatments[v], ratio, one - treatments[v]);
            gains[v] = treatments[v] - propensities[v] * ratio * inverseMean;
            ownHazards[v] = hazards[v] * ownRatio * inverseMean;
        }
    }

    /// <summary>
    /// a = ρ + σ²θ and λ̃ / λₘ = exp((D − ρ) θ − σ²θ²/2), which are exact if D is normal about ρ with variance σ².
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OfDose<T>(Nodes<T> nodes, double dispersion)
        where T : unmanaged, ILanes<T>
    {
        var logRatios = nodes.Values(0);
        var treatments = nodes.Treatments;
        var propensities = nodes.Propensities;
        var hazards = nodes.Hazards;
        var gains = nodes.Gains;
        var ownHazards = nodes.OwnHazards;
        for (int v = 0; v < gains.Length; v++)
        {
            T shift = T.Of(dispersion) * propensities[v] * (T.Of(1) - propensities[v]) * logRatios[v];
            T residual = treatments[v] - propensities[v];
            gains[v] = residual - shift;
            ownHazards[v] = hazards[v] * BoundedExp((residual - T.Of(0.5) * shift) * logRatios[v]);
        }
    }
}
