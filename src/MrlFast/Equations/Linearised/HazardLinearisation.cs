using System.Runtime.CompilerServices;
using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

/// <summary>The likelihood's score for η in hazard = rate · exp(η + Dθ), with θ known: g = 1.</summary>
/// <param name="logHazard">The current η.</param>
/// <param name="logRatio">θ.</param>
/// <param name="rate">The crude event rate, which frees η of the unit of time.</param>
internal sealed class HazardLinearisation(Expansion logHazard, Expansion logRatio, double rate)
    : Linearisation(logHazard, logRatio)
{
    public override bool UsesNuisance => false;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply<T>(Nodes<T> nodes)
    {
        var logHazards = nodes.Values(0);
        var logRatios = nodes.Values(1);
        var treatments = nodes.Treatments;
        var hazards = nodes.OwnHazards;
        for (int v = 0; v < hazards.Length; v++)
        {
            hazards[v] = T.Of(rate) * BoundedExp(T.MultiplyAdd(treatments[v], logRatios[v], logHazards[v]));
        }

        nodes.Gains.Fill(T.Of(1));
        hazards.CopyTo(nodes.OwnVariances);
    }
}
