using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;

namespace MrlFast.Nuisance;

/// <summary>
/// The paper's route: logit ρ = logit π − (Λ₁ − Λ₀), from a baseline propensity and one hazard regression.
/// </summary>
internal sealed class ComposedLearner : SmoothLearner
{
    public static ComposedLearner Instance { get; } = new();

    public override string Name => "splines";

    public override SmoothFit Fit(TrainingData data, PenaltyForm shrinkage)
    {
        Limits.Require(
            !data.Options.Dose,
            "--nuisance splines compares two arms. With --dose, leave it out or use --nuisance direct."
        );
        var hazard = HazardRegression.Train(data, withTreatment: true);
        var propensity = AdditivePredictor.Fit(data.Subjects, data.AllCovariates, data.Cancellation, shrinkage);
        double bound = CurveModel.HazardBound(hazard, data.Subjects, data.EventRate);
        return new(propensity, hazard, NuisanceForm.DepletingCurves, bound);
    }
}
