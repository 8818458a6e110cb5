using System.Runtime.CompilerServices;
using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// The difference's own equations about a current τ: g = w r, λ̃ = λₘ + r τ and u = 1/w, so s = h − G β.
/// </summary>
/// <param name="weighting">The weight w.</param>
/// <param name="functions">τ, and then any that a derived linearisation needs.</param>
internal class DifferenceLinearisation(Weighting weighting, params Expansion[] functions) : Linearisation(functions)
{
    public override LinearisationFormula? Formula => new(LinearisationKind.Difference, weighting);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply<T>(Nodes<T> nodes)
    {
        var differences = nodes.Values(0);
        var treatments = nodes.Treatments;
        var propensities = nodes.Propensities;
        var hazards = nodes.Hazards;
        var variances = nodes.Variances;
        var gains = nodes.Gains;
        var ownHazards = nodes.OwnHazards;
        var ownVariances = nodes.OwnVariances;
        T share = T.Of(weighting.Share);
        T floor = T.Of(weighting.Floor);
        for (int v = 0; v < gains.Length; v++)
        {
            T residual = treatments[v] - propensities[v];
            T inverseWeight = T.MultiplyAdd(share, variances[v], floor);
            gains[v] = residual / inverseWeight;
            ownHazards[v] = T.MultiplyAdd(residual, differences[v], hazards[v]);
            ownVariances[v] = inverseWeight;
        }
    }
}
