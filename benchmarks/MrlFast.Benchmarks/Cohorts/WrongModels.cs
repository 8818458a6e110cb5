using MrlFast.Learners.Hazards;
using MrlFast.Nuisance;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// Spoils the paper's working models, to show that one right model is enough for the population's risks.
/// </summary>
internal sealed class WrongModels(bool hazard, bool propensity) : NuisanceLearner
{
    /// <summary>Everyone has a hazard of 0.1, at all times and in both arms.</summary>
    public static WrongModels Hazard { get; } = new(hazard: true, propensity: false);

    /// <summary>Everyone has an even chance of treatment.</summary>
    public static WrongModels Propensity { get; } = new(hazard: false, propensity: true);

    public static WrongModels Both { get; } = new(hazard: true, propensity: true);

    public override string Name => "wrong";

    public override NuisanceModel Train(TrainingData data)
    {
        static HazardModel Constant(double value) => new([], [HazardTerm.Constant], [value], TimeScale: 1);
        var right = SmoothLearner.Composed.Train(data);
        return right.With(propensity ? Constant(0) : right.Propensity, hazard ? Constant(Math.Log(0.1)) : right.Hazard);
    }
}
