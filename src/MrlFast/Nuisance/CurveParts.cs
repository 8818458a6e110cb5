using MrlFast.Learners;

namespace MrlFast.Nuisance;

/// <summary>All that makes a <see cref="CurveModel"/>, in a form that can be sent to another rank.</summary>
/// <param name="Propensity">logit ρ, or in the depleting form logit π.</param>
/// <param name="Hazard">The log hazard.</param>
/// <param name="Form">How the two combine.</param>
/// <param name="HazardBound">The greatest hazard that is believed.</param>
/// <param name="Correction">What is added to both.</param>
internal sealed record CurveParts(
    ICurves Propensity,
    ICurves Hazard,
    NuisanceForm Form,
    double HazardBound,
    Correction? Correction = null
)
{
    /// <summary>If false, the correction changes the hazard alone.</summary>
    public bool CorrectsPropensity { get; init; } = true;

    /// <summary>If false, the correction changes the propensity alone.</summary>
    public bool CorrectsHazard { get; init; } = true;
}
