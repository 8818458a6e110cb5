using MrlFast.Nuisance;

namespace MrlFast.Boosting;

/// <summary>Nuisance functions from LightGBM, for confounders that interact.</summary>
public static class BoostedNuisance
{
    /// <summary>
    /// Starts from the direct route's smooth fits, and lets trees in the covariates and in three bands of time correct
    /// them. A tenth of the training subjects decide when to stop, so with nothing to correct it is the direct route.
    /// </summary>
    public static NuisanceLearner Learner { get; } = new BoostingLearner();

    private sealed class BoostingLearner : NuisanceLearner
    {
        private const int Bands = 3;

        public override string Name => "boosting";

        public override NuisanceModel Train(TrainingData data)
        {
            LightGbm.RequireLibrary();
            var subjects = data.Subjects;
            var time = new PersonTime(subjects, Bands);
            var smooth = SmoothLearner.OnRiskSets.Train(data);
            var (propensity, hazard) = (smooth.Propensity, smooth.Hazard);
            var records = new RecordTable(subjects, time, data);

            var treatmentTrees = LightGbm.Train(
                records.Problem(
                    "cross_entropy",
                    records.Treatments,
                    time.TreatmentWeights(subjects),
                    records.MeanValues(propensity),
                    withTreatment: false
                ),
                data.Cancellation
            );
            var hazardTrees = LightGbm.Train(
                records.Problem(
                    "poisson",
                    records.Events,
                    records.Weights,
                    records.LogIntegrals(hazard),
                    withTreatment: !data.Options.Dose
                ),
                data.Cancellation
            );
            return smooth.With(
                new CorrectedCurves(propensity, treatmentTrees, time.Bounds[1..^1]),
                new CorrectedCurves(hazard, hazardTrees, time.Bounds[1..^1])
            );
        }
    }
}
