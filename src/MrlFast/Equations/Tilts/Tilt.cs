using System.Numerics;
using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>What is known of some subjects at one time each, with a subject in each lane.</summary>
/// <param name="Treatment">D.</param>
/// <param name="Propensity">ρ.</param>
/// <param name="Hazard">λₘ.</param>
/// <param name="Variance">v.</param>
internal readonly record struct Node(
    Vector<double> Treatment,
    Vector<double> Propensity,
    Vector<double> Hazard,
    Vector<double> Variance
);

/// <summary>The terms of a <see cref="Tilt"/>'s equations at a <see cref="Node"/>.</summary>
/// <param name="Gain">g, which multiplies the martingale.</param>
/// <param name="Hazard">λ̃, the subject's own hazard under the current fit.</param>
/// <param name="Variance">u, which stands for the martingale's variance.</param>
internal readonly record struct Integrand(Vector<double> Gain, Vector<double> Hazard, Vector<double> Variance);

/// <summary>
/// Estimating equations that depend on a current fit, for the kernels to sum in place of the difference's:
/// G = Σ ∫ g² u b bᵀ dt, s = Σ ∫ g b (dN − λ̃ dt), and M = Σ δ g² b bᵀ at X. A step of Fisher's scoring solves
/// G Δβ = s.
/// </summary>
/// <param name="functions">The current fit, which <see cref="At"/> is given at each node.</param>
internal abstract class Tilt(params Expansion[] functions)
{
    /// <summary>A logarithm is held within this, so that the squares of hazards stay finite.</summary>
    private const double LargestLog = 200;

    /// <summary>The weight under which <see cref="TiltedTable"/> states the equations: w = 1/v.</summary>
    public static Weighting Weighting => new(Share: 1, Floor: 0);

    public Expansion[] Functions => functions;

    /// <summary>If not, a node holds only the treatment.</summary>
    public virtual bool UsesNuisance => true;

    /// <summary>exp(η + xθ), held finite and above 0.</summary>
    public static double Hazard(double logHazard, double logRatio, double treatment) =>
        Math.Exp(Math.Clamp(logHazard + treatment * logRatio, -LargestLog, LargestLog));

    /// <param name="node">The subjects.</param>
    /// <param name="values">Each of <see cref="Functions"/> for them.</param>
    public abstract Integrand At(in Node node, ReadOnlySpan<Vector<double>> values);

    protected static Vector<double> BoundedExp(Vector<double> log) =>
        Vector.Exp(Vector.ClampNative(log, Vector.Create(-LargestLog), Vector.Create(LargestLog)));
}
