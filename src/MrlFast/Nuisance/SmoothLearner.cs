using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;

namespace MrlFast.Nuisance;

/// <summary>The paper's models: an additive logistic propensity and a hazard regression, on either route.</summary>
internal sealed class SmoothLearner(Route route) : NuisanceLearner
{
    public static SmoothLearner Composed { get; } = new(Route.Composed);

    public static SmoothLearner OnRiskSets { get; } = new(Route.Direct);

    public override string Name => route == Route.Composed ? "splines" : "direct";

    public override RegressionModel Train(TrainingData data)
    {
        Limits.Require(
            route == Route.Direct || !data.Options.Dose,
            "--nuisance splines compares two arms. With --dose, leave it out or use --nuisance direct."
        );
        var (sample, workers) = (data.Subjects, new Workers(Threads: 1, data.Cancellation));
        var hazard = HazardRegression.Train(data, withTreatment: !data.Options.Dose);
        var designs = new AdditiveDesigns(sample, data.AllCovariates, Smoothing.Curvature, workers);
        var time = route == Route.Direct ? TimeBasis.For(sample) : TimeBasis.None;
        var likelihood =
            route == Route.Direct ? Likelihood.OfTreatmentAtRisk(sample, time) : Likelihood.OfTreatment(sample);
        var propensity = new PenalisedRegression(sample, likelihood, designs.OverTime(time), workers);
        return new(propensity.Curves, hazard, route, RegressionModel.BoundFor(hazard, sample, data.EventRate));
    }
}
