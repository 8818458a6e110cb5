using MrlFast.Learners;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;

namespace MrlFast.Nuisance;

/// <summary>One fold's additive propensity and hazard regression, before any correction.</summary>
/// <param name="Propensity">logit ρ, or in the depleting form logit π.</param>
/// <param name="Hazard">The log hazard.</param>
/// <param name="Form">How the two combine.</param>
/// <param name="HazardBound">The greatest hazard that is believed.</param>
internal sealed record SmoothFit(ICurves Propensity, HazardModel Hazard, NuisanceForm Form, double HazardBound)
{
    public CurveParts Parts => new(Propensity, Hazard, Form, HazardBound);
}

/// <summary>A route to ρ and λₘ through our own smooth regressions.</summary>
internal abstract class SmoothLearner : NuisanceLearner
{
    public override NuisanceModel Train(TrainingData data) => new CurveModel(Fit(data, PenaltyForm.Curvature).Parts);

    public abstract SmoothFit Fit(TrainingData data, PenaltyForm shrinkage);
}
