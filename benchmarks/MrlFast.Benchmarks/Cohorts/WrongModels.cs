using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;
using MrlFast.Nuisance;
using MrlFast.Populations;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>Spoils the working models of the population's risks, to show that one right model is enough.</summary>
internal static class WrongModels
{
    /// <summary>Everyone has a hazard of 0.1, at all times and in both arms.</summary>
    public static WorkingModels Hazard(WorkingModels models) =>
        Change(models, parts =>
            parts with
            {
                Hazard = new HazardModel([], [HazardTerm.Constant], [Math.Log(0.1)], TimeScale: 1),
                CorrectsHazard = false,
            }
        );

    /// <summary>Everyone has an even chance of treatment.</summary>
    public static WorkingModels Propensity(WorkingModels models) =>
        Change(models with { Balance = null }, parts =>
            parts with
            {
                Propensity = new AdditivePredictor(0, []),
                CorrectsPropensity = false,
            }
        );

    public static WorkingModels Both(WorkingModels models) => Hazard(Propensity(models));

    private static WorkingModels Change(WorkingModels models, Func<CurveParts, CurveParts> change) =>
        models with
        {
            Folds = Array.ConvertAll(models.Folds, model => new CurveModel(change(model.Parts))),
        };
}
