using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Estimators;
using MrlFast.Kernels.Vectors;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Simulation;

namespace MrlFast.FrontEnd.Studies;

/// <summary>One simulated cohort of the study. The repeat's number is its seed.</summary>
internal readonly record struct StudyRepeat(string Scenario, int Subjects, int Repeat)
{
    public const string Ridge = "ridge",
        RidgeOracle = "ridge_oracle",
        Adaptive = "adaptive",
        SLearner = "s_learner",
        TLearner = "t_learner",
        Coverage = "adaptive_coverage";

    public static readonly string[] Learners = [Ridge, RidgeOracle, Adaptive, SLearner, TLearner];

    /// <summary>Each learner's RMSE, and then the share of test points within adaptive's intervals.</summary>
    public static readonly string[] Scores = [.. Learners, Coverage];

    /// <summary>The scores for some learners, on one thread. The others are NaN.</summary>
    public double[] Run(IReadOnlyCollection<string> learners, TestPoints points, CancellationToken cancellation)
    {
        var scenario = Simulation.Scenario.Named(Scenario);
        var cohort = scenario.Simulate(Subjects, Repeat);
        var options = new FitOptions { Threads = 1 };
        var run = new FitRun(options, cancellation);
        var scanned = FirstPass.Run(cohort, options, run.Workers);
        var profile = scanned.Profile;

        var scores = new Dictionary<string, double>();
        foreach (string learner in learners)
        {
            if (learner is SLearner or TLearner)
            {
                var model =
                    learner == SLearner
                        ? PlugInModel.FitSLearner(cohort, options, cancellation)
                        : PlugInModel.FitTLearner(cohort, options, cancellation);
                scores[learner] = points.Rmse(model.Predict(points.Table));
                continue;
            }

            if (learner == Adaptive)
            {
                var effects = MartingaleRLearner.Fit(cohort, options, cancellation).Predict(points.Table);
                Estimate[] estimates = [.. effects.Select(effect => effect.HazardDifference)];
                scores[learner] = points.Rmse(estimates.Select(estimate => estimate.Value));
                scores[Coverage] = points.Coverage(estimates);
                continue;
            }

            // These are the steps of a whole fit of ridge, without its summary.
            var oracle = learner == RidgeOracle ? NuisanceLearner.Oracle(scenario) : null;
            var training = new FitRun(options with { Nuisance = oracle }, cancellation);
            var nuisance = WorkingModels.Train(scanned, training, FitMethod.Ridge);
            var estimator = new RidgeEstimator(profile, nuisance, run);
            var estimate = estimator.Estimate(new TableEquations(scanned, nuisance, run), profile);
            var features = estimate.Basis.Features(points.Subjects, atExit: true);
            scores[learner] = points.Rmse(VectorKernels.Best.Product(features, estimate.Coefficients));
        }

        return Array.ConvertAll(Scores, name => scores.GetValueOrDefault(name, double.NaN));
    }
}
