using System.Runtime.CompilerServices;
using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// Estimating equations that depend on a current fit, for the kernels to sum in place of the difference's:
/// G = Σ ∫ g² u b bᵀ dt, s = Σ ∫ g b (dN − λ̃ dt), and M = Σ δ g² b bᵀ at X. A step of Fisher's scoring solves
/// G Δβ = s.
/// </summary>
/// <param name="functions">The current fit, whose values the nodes hold.</param>
internal abstract class Linearisation(params Expansion[] functions)
{
    private const double LargestLog = LinearisationFormula.LargestLog;

    /// <summary>The weight under which <see cref="LinearisedTable"/> states the equations: w = 1/v.</summary>
    public static Weighting Weighting => new(Share: 1, Floor: 0);

    public Expansion[] Functions => functions;

    /// <summary>
    /// The same equations for a device to evaluate. Null for those that only a sample is ever summed under.
    /// </summary>
    public virtual LinearisationFormula? Formula => null;

    /// <summary>If not, the nodes hold no nuisance values.</summary>
    public virtual bool UsesNuisance => true;

    /// <summary>exp(η + xθ), held finite and above 0.</summary>
    public static double Hazard(double logHazard, double logRatio, double treatment) =>
        Math.Exp(Math.Clamp(logHazard + treatment * logRatio, -LargestLog, LargestLog));

    /// <summary>Writes g, λ̃ and u from the rest of what the nodes hold.</summary>
    public abstract void Apply<T>(Nodes<T> nodes)
        where T : unmanaged, ILanes<T>;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T BoundedExp<T>(T log)
        where T : unmanaged, ILanes<T> => Lanes.Exp(Lanes.Clamp(log, T.Of(-LargestLog), T.Of(LargestLog)));
}
