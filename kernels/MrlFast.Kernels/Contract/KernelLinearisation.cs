namespace MrlFast.Kernels.Contract;

/// <summary>
/// How a gain g, a subject's own hazard λ̃ and a variance u follow from r = D − ρ, λₘ, v and up to three fitted
/// functions. They take the place of w r, λₘ and 1/w in each <see cref="Measure"/>.
/// </summary>
internal enum LinearisationKind
{
    /// <summary>Of τ: g = w r, λ̃ = λₘ + r τ and u = 1/w. With τ = 0 these are the plain measures.</summary>
    Difference,

    /// <summary>Of τ, η and θ: as <see cref="Difference"/>, with g times exp(η + θ) − exp(η) − τ.</summary>
    ArmContrast,

    /// <summary>Of τ, η and θ: as <see cref="Difference"/>, with g times θ exp(η + ρθ) − τ.</summary>
    DoseContrast,

    /// <summary>Of θ: g = D − ρ e^θ / c and λ̃ = u = λₘ e^(Dθ) / c, with c = 1 − ρ + ρ e^θ.</summary>
    ArmRatio,

    /// <summary>Of θ: g = r − σ²θ and λ̃ = u = λₘ exp(rθ − σ²θ²/2), with σ² = dispersion · ρ (1 − ρ).</summary>
    DoseRatio,
}

/// <summary>A kind of linearisation, with the constants that it reads.</summary>
internal readonly record struct LinearisationFormula(
    LinearisationKind Kind,
    Weighting Weighting,
    double DoseDispersion = 0
)
{
    /// <summary>A logarithm is held within this, so that the squares of hazards stay finite.</summary>
    public const double LargestLog = 200;
}

/// <summary>A known function Σ β f(z) s(t).</summary>
/// <param name="Terms">Its terms.</param>
/// <param name="TimeFunctions">The number of distinct s.</param>
/// <param name="Cubics">Per fold: [span][power][s], in the position within the span.</param>
internal sealed record FittedFunction(FittedTerm[] Terms, int TimeFunctions, double[][] Cubics);

/// <summary>β, the at most three slots of dense axes whose product is f, and which s it multiplies.</summary>
internal readonly record struct FittedTerm(double Coefficient, Slot[] Feature, int TimeFunction);

/// <summary>
/// Equations that depend on a current fit, for a backend that <see cref="Backend.EvaluatesLinearisations"/>. Their
/// blocks hold nuisance curves, and never a table.
/// </summary>
internal sealed record KernelLinearisation(LinearisationFormula Formula, FittedFunction[] Functions, Quadrature Rule);
