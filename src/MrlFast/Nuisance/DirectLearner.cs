using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;

namespace MrlFast.Nuisance;

/// <summary>
/// The direct route: ρ from a regression of the treatment over person-time. Whatever ρ is, λₘ = ρ λ₁ + (1 − ρ) λ₀ for
/// two arms, and the arms' own hazards also give the efficient weights. With a dose, the hazard is regressed on the
/// covariates alone.
/// </summary>
internal sealed class DirectLearner : SmoothLearner
{
    public static DirectLearner Instance { get; } = new();

    public override string Name => "direct";

    public override SmoothFit Fit(TrainingData data, PenaltyForm shrinkage)
    {
        var hazard = HazardRegression.Train(data, withTreatment: !data.Options.Dose);
        var propensity = RiskSetPropensity.Fit(data.Subjects, data.AllCovariates, shrinkage, data.Cancellation);
        return new(
            propensity,
            hazard,
            NuisanceForm.Curves,
            CurveModel.HazardBound(hazard, data.Subjects, data.EventRate)
        );
    }
}
