using System.Numerics;
using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>
/// The score for the log hazard ratio θ: g = D − a, where a is the mean treatment among events. Since (D − a) λ̃ has
/// mean 0 among those at risk, an error in ρ or in λₘ has no first-order effect (Gao and Hastie, arXiv 2103.04277).
/// </summary>
internal sealed class RatioTilt : Tilt
{
    private readonly double? doseDispersion;

    /// <param name="logRatio">The current θ.</param>
    /// <param name="doseDispersion">Var(D | z) / (ρ (1 − ρ)) for a dose, or null for two arms.</param>
    /// <param name="logMarginal">If given, log λₘ in place of the nuisance model's, as for a competing event.</param>
    public RatioTilt(Expansion logRatio, double? doseDispersion, Expansion? logMarginal = null)
        : base(logMarginal is null ? [logRatio] : [logRatio, logMarginal]) => this.doseDispersion = doseDispersion;

    public override Integrand At(in Node node, ReadOnlySpan<Vector<double>> values)
    {
        var marginal = values.Length > 1 ? BoundedExp(values[1]) : node.Hazard;
        var (share, relativeHazard) = doseDispersion is { } dispersion
            ? OfDose(node, values[0], dispersion)
            : OfArms(node, values[0]);
        var hazard = marginal * relativeHazard;
        return new(node.Treatment - share, hazard, hazard);
    }

    /// <summary>a = ρ e^θ / c and λ̃ / λₘ = e^(Dθ) / c, with c = 1 − ρ + ρ e^θ.</summary>
    private static (Vector<double> Share, Vector<double> RelativeHazard) OfArms(in Node node, Vector<double> logRatio)
    {
        var one = Vector<double>.One;
        var ratio = BoundedExp(logRatio);
        var inverseMean = one / (one - node.Propensity + node.Propensity * ratio);
        var ownRatio = one - node.Treatment + node.Treatment * ratio;
        return (node.Propensity * ratio * inverseMean, ownRatio * inverseMean);
    }

    /// <summary>
    /// a = ρ + σ²θ and λ̃ / λₘ = exp((D − ρ) θ − σ²θ²/2), which are exact if D is normal about ρ with variance σ².
    /// </summary>
    private static (Vector<double> Share, Vector<double> RelativeHazard) OfDose(
        in Node node,
        Vector<double> logRatio,
        double dispersion
    )
    {
        var variance = dispersion * node.Propensity * (Vector<double>.One - node.Propensity);
        var shift = variance * logRatio;
        var exponent = (node.Treatment - node.Propensity - 0.5 * shift) * logRatio;
        return (node.Propensity + shift, BoundedExp(exponent));
    }
}
