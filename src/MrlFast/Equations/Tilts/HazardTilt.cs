using System.Numerics;
using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>The likelihood's score for η in hazard = rate · exp(η + Dθ), with θ known: g = 1.</summary>
/// <param name="logHazard">The current η.</param>
/// <param name="logRatio">θ.</param>
/// <param name="rate">The crude event rate, which frees η of the unit of time.</param>
internal sealed class HazardTilt(Expansion logHazard, Expansion logRatio, double rate) : Tilt(logHazard, logRatio)
{
    public override bool UsesNuisance => false;

    public override Integrand At(in Node node, ReadOnlySpan<Vector<double>> values)
    {
        var hazard = rate * BoundedExp(values[0] + node.Treatment * values[1]);
        return new(Vector<double>.One, hazard, hazard);
    }
}
