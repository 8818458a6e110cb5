using MrlFast.Regression.Additive;
using MrlFast.Regression.Hazards;

namespace MrlFast.Nuisance;

/// <summary>
/// The paper's route: logit ρ = logit π − (Λ₁ − Λ₀), from a baseline propensity and one hazard regression.
/// </summary>
internal sealed class ComposedLearner : NuisanceLearner
{
    public static ComposedLearner Instance { get; } = new();

    public override string Name => "splines";

    public override NuisanceModel Train(TrainingData data)
    {
        Limits.Require(
            !data.Options.Dose,
            "--nuisance splines compares two arms. With --dose use --nuisance direct, which is then the default."
        );
        var hazard = HazardRegression.Train(data, withTreatment: true);
        return new CurveModel(
            AdditivePredictor.Fit(data.Subjects, data.AllCovariates, data.Cancellation),
            hazard,
            NuisanceForm.DepletingCurves,
            CurveModel.HazardBound(hazard, data.Subjects, data.EventRate)
        );
    }
}
